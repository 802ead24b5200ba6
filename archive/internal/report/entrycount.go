package report

import (
	"fmt"

	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/memlimit"
)

// entrySize is about what packing, unpacking or comparing keeps of an entry beside its path.
const entrySize = 256

// An EntryCount ends an operation before what it keeps of each entry, which is
// outside the budget, would get the process killed. The zero value is ready to use.
type EntryCount struct {
	entries, bytes int64
	room           memlimit.Limit
}

// Add counts an entry.
func (c *EntryCount) Add(path string) error {
	if c.entries == 0 {
		c.room = memlimit.Hard()
	}
	c.entries++
	c.bytes += entrySize + int64(len(path))
	if c.bytes <= c.room.Bytes {
		return nil
	}
	err := &format.LimitError{What: fmt.Sprintf("keeping track of %d entries", c.entries), Need: c.bytes, Limit: c.room.Bytes, Option: "Memory"}
	return fmt.Errorf("%w, which is what %s leaves", err, c.room.Source)
}
