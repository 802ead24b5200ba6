package archive_test

import (
	"bytes"
	"testing"
	"time"

	"github.com/antidictionary/dcar/archive"
)

// These types could be compared in the first release, so none may gain a slice, a map or a function.
var _ = map[struct {
	archive.VerifyOptions
	archive.Writer
	archive.Entry
	archive.Warning
	archive.Report
	archive.Progress
	archive.CodecRule
}]bool{}

// In the first release the fields of a Writer's options were its own.
func TestWriterHasItsOptions(t *testing.T) {
	var out bytes.Buffer
	w, err := archive.NewWriter(t.Context(), &out, archive.WriteOptions{Codec: "store"})
	check(t, err)
	if w.Codec != "store" || w.Threads < 1 || w.Memory < 1 {
		t.Errorf("the options are %+v", w.WriteOptions)
	}
	w.ModTime = time.Unix(86400, 0)
	check(t, w.Add(archive.Entry{Path: "a"}, nil))
	check(t, w.Close())
	entries, err := list(t, asFile(out.Bytes(), archive.Options{}))
	if check(t, err); !entries[0].ModTime.Equal(w.ModTime) {
		t.Errorf("the time is %v, want %v", entries[0].ModTime, w.ModTime)
	}
}
