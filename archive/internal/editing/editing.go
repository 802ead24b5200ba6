// Package editing makes a new archive of an old one, with entries added or taken out.
//
// New entries are first written to a stage, where they may refer to the old blocks.
// Then the entries that go are dropped from the old catalogs, and all is carried
// over. A block is decoded and coded again only if it has bytes that no entry needs any more.
package editing

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/reading"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/selection"
	"github.com/antidictionary/dcar/archive/internal/writing"
	"github.com/antidictionary/dcar/archive/internal/xattrs"
	"github.com/antidictionary/dcar/format"
)

// An Editor holds the catalogs of an archive while they are changed.
type Editor struct {
	archive   *reading.Archive
	reporter  *report.Reporter
	inventory reading.Inventory
	// catalogs are the inventory's, and then the stage's. withBlock are those that have a
	// block, so a block's number is its place there.
	catalogs, withBlock []*writing.Carried
	stage               *writing.Stage
	xattrs              xattrs.Set

	// Recovery is the old archive's percentage of parity.
	Recovery float64
	// Changed says that an entry has been added or taken out.
	Changed bool
}

var errRefused = errors.New("nothing was changed")

// Open reads the archive in a file, and refuses it if it is damaged. The caller must call Close.
func Open(ctx context.Context, a *reading.Archive, reporter *report.Reporter) (e *Editor, err error) {
	e = &Editor{archive: a, reporter: reporter}
	if e.inventory, err = a.Inventory(ctx, reporter); err != nil {
		return nil, err
	}
	if err := e.checkSound(); err != nil {
		return nil, err
	}
	e.xattrs, e.Recovery = e.inventory.Xattrs, e.inventory.Recovery
	numbers := map[int64]int{} // by sequence number
	for _, old := range e.inventory.Catalogs {
		c := &writing.Carried{Catalog: old.Catalog, Rows: old.Rows}
		for _, sequence := range old.Sources {
			c.Sources = append(c.Sources, numbers[sequence])
		}
		if record := old.BlockRecord; old.Block != nil {
			numbers[old.Block.Sequence] = len(e.withBlock)
			c.BodySize, c.ReadBody = record.Length, func(body []byte) error { return a.ReadBody(reporter, record, body) }
		}
		e.append(c)
	}
	return e, nil
}

func (e *Editor) checkSound() error {
	if e.reporter.First(report.Damage) != nil || e.reporter.First(report.Lost) != nil {
		return errRefused
	}
	return nil
}

func (e *Editor) append(c *writing.Carried) {
	if e.catalogs = append(e.catalogs, c); c.ReadBody != nil {
		e.withBlock = append(e.withBlock, c)
	}
}

// Close releases what has been added.
func (e *Editor) Close() {
	if e.stage != nil {
		e.stage.Free()
	}
}

// old returns the catalogs that come from the old archive.
func (e *Editor) old() []*writing.Carried {
	return e.catalogs[:len(e.inventory.Catalogs)]
}

// entriesOf yields the last piece of each entry of some catalogs.
func entriesOf(catalogs []*writing.Carried) iter.Seq[*format.Entry] {
	return func(yield func(*format.Entry) bool) {
		for _, c := range catalogs {
			for i := range c.Rows {
				if row := &c.Rows[i]; !row.Continues && row.Type != format.TypeWithdrawn && !yield(row) {
					return
				}
			}
		}
	}
}

// Remove takes out the entries that s selects, unless a pattern takes nothing. A folder
// stays while anything in it does, or that would be unpacked without its protection.
func (e *Editor) Remove(s *selection.Selector) error {
	for row := range entriesOf(e.catalogs) {
		s.Wants(row.Path, row.Type == format.TypeDir)
	}
	if err := s.Decide(); err != nil {
		return err
	}
	var selected []*format.Entry
	stillHolds := map[string]bool{}
	for row := range entriesOf(e.catalogs) {
		if s.Wants(row.Path, row.Type == format.TypeDir) {
			selected = append(selected, row)
			continue
		}
		for above := entry.Parent(row.Path); above != "" && !stillHolds[above]; above = entry.Parent(above) {
			stillHolds[above] = true
		}
	}
	selected = slices.DeleteFunc(selected, func(row *format.Entry) bool { return row.Type == format.TypeDir && stillHolds[row.Path] })
	if err := s.Check(nil); err != nil {
		return fmt.Errorf("%w, so nothing was removed", err)
	}
	s.ReportNames(e.reporter)
	paths := map[string]bool{}
	for _, row := range selected {
		paths[row.Path] = true
		e.reporter.Visit(entry.FromRow(row, ""))
	}
	e.drop(paths)
	return nil
}

// Write writes the new archive to w, and closes w.
func (e *Editor) Write(w *writing.Writer) error {
	defer func() {
		w.Fail(errRefused) // unless it is closed, as it is if nothing has panicked
		_ = w.Close()
	}()
	e.raiseFolders()
	e.reporter.Expect(e.compact())
	w.WriteXattrs(e.xattrs)
	optional := e.inventory.Optional
	carryOptional := func(before int64) {
		for ; len(optional) > 0 && optional[0].Offset < before && w.Err() == nil; optional = optional[1:] {
			record := optional[0]
			w.CarryOptional(record.Kind, record.Length, func(body []byte) error { return e.archive.ReadBody(e.reporter, record, body) })
		}
	}
	for i, c := range e.catalogs {
		if i < len(e.inventory.Catalogs) {
			carryOptional(e.inventory.Catalogs[i].Offset)
		}
		if w.Err() == nil && (len(c.Rows) > 0 || c.ReadBody != nil) {
			w.Carry(*c)
		}
	}
	carryOptional(math.MaxInt64)
	return w.Close()
}
