package writing

import (
	"errors"
	"fmt"

	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/violation"
)

// blame says which files a codec's error is about.
func (b *pendingBlock) blame(err error) error {
	if found, ok := errors.AsType[*violation.Error](err); ok {
		return b.locate(found)
	}
	var files []*format.Entry
	for i := range b.rows {
		if b.rows[i].Length > 0 {
			files = append(files, &b.rows[i])
		}
	}
	if len(files) == 0 {
		return err
	}
	switch first := files[0]; {
	case len(files) > 1:
		return fmt.Errorf("the block of the files from %s to %s: %w", report.Escape(first.Path), report.Escape(files[len(files)-1].Path), err)
	case first.Start > 0:
		return fmt.Errorf("%s, the block from byte %d: %w", report.Escape(first.Path), first.Start, err)
	default:
		return report.About(first.Path, err)
	}
}

// locate names the file in which a forbidden word starts, and its offset there.
func (b *pendingBlock) locate(found *violation.Error) error {
	first, last := found.Bytes()
	for i := range b.rows {
		row := &b.rows[i]
		length := int64(row.Length)
		if first >= length {
			first, last = first-length, last-length
			continue
		}
		offset := row.Start + first
		for _, hole := range row.References {
			if int64(hole.At) <= first {
				offset += hole.Length
			}
		}
		if last >= length {
			return report.About(row.Path, fmt.Errorf("%w, and runs on into the next file of the solid block", found.InFile(offset)))
		}
		return report.About(row.Path, found.InFile(offset))
	}
	return found
}
