package archive

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"

	"github.com/antidictionary/dcar/archive/internal/reading"
	"github.com/antidictionary/dcar/archive/internal/xattrs"
	"github.com/antidictionary/dcar/format"
)

// SetXattrs stores the extended attributes of all the entries that have any. They
// stand at the front of an archive, so it can be called only once, before any entry
// is added. Attributes that cannot be stored give [fs.ErrInvalid], and none are.
func (w *Writer) SetXattrs(byPath map[string][]format.Xattr) error {
	if w.begun {
		return fmt.Errorf("%w: extended attributes come once, before any entry", fs.ErrInvalid)
	}
	var rows []format.XattrRow
	for path, list := range byPath {
		if len(list) == 0 {
			continue
		}
		row := format.XattrRow{Path: path, Xattrs: slices.Clone(list)}
		slices.SortFunc(row.Xattrs, func(a, b format.Xattr) int { return strings.Compare(a.Name, b.Name) })
		if !xattrs.Valid(row) {
			return fmt.Errorf("%s: %w: its attributes are too large, or a name is repeated or unusable", Escape(path), fs.ErrInvalid)
		}
		rows = append(rows, row)
	}
	if err := w.blocks.Ready(); err != nil {
		return err
	}
	w.begun = true
	w.blocks.WriteXattrs(xattrs.New(rows, false))
	return w.blocks.Err()
}

// WalkXattrs is [Reader.Walk], and also passes fn each entry's extended attributes.
func (r *Reader) WalkXattrs(ctx context.Context, sel Selection, fn func(Entry, []format.Xattr, io.Reader) error) error {
	front := &reading.Front{}
	return r.walk(ctx, sel, front, func(e Entry, content io.Reader) error {
		list, _ := front.Xattrs.Of(e.Path)
		return fn(e, slices.Clone(list), content)
	})
}
