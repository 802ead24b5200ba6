package compare

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/disk"
)

// compareXattrs returns how an entry's extended attributes differ on disk, if they
// do. Where the archive says nothing of them, it notes any that are there.
func (c *comparer) compareXattrs(e entry.Entry) error {
	if e.Type == entry.HardLink || !disk.HasXattrs {
		return nil
	}
	stored, known := c.front.Xattrs.Of(e.Path)
	// Anything but a symlink's entry has been found to be what its name leads to.
	onDisk, err := disk.Xattrs(c.onDisk(e.Path), e.Type != entry.Symlink)
	extra := slices.IndexFunc(onDisk, func(x format.Xattr) bool { return !disk.IsLabel(x.Name) && indexOf(stored, x.Name) < 0 })
	switch {
	case !known && extra >= 0:
		c.unstoredXattrs.Add(e.Path)
		return nil
	case !known:
		return nil
	case err != nil:
		return fmt.Errorf("an extended attribute of it cannot be read: %w", err)
	case extra >= 0:
		return fmt.Errorf("on disk it has the extended attribute %q, which the archive lacks", onDisk[extra].Name)
	}
	for _, x := range stored {
		switch i := indexOf(onDisk, x.Name); {
		case strings.HasPrefix(x.Name, "trusted.") && os.Geteuid() != 0: // only root sees it
		case i < 0:
			return fmt.Errorf("on disk it lacks the extended attribute %q", x.Name)
		case onDisk[i].Value != x.Value:
			return fmt.Errorf("on disk its extended attribute %q has another value", x.Name)
		}
	}
	return nil
}

// indexOf finds an attribute among some that are in order of name, or returns -1.
func indexOf(xattrs []format.Xattr, name string) int {
	if i, found := slices.BinarySearchFunc(xattrs, name, func(x format.Xattr, name string) int { return strings.Compare(x.Name, name) }); found {
		return i
	}
	return -1
}

func (c *comparer) reportUnstoredXattrs() {
	if c.unstoredXattrs.Len() > 0 {
		c.reporter.Warn(report.Notice, "", report.Important(
			fmt.Errorf("on disk these have ACLs or extended attributes, which were not packed: %v", &c.unstoredXattrs)))
	}
}
