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
	// cache, unless it is nil, has the old blocks that were decoded to look for repeats.
	cache  *reading.Cache
	xattrs xattrs.Set

	// Packing, unless it is nil, is what the new archive is to say of how it was packed.
	Packing *format.Packing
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
	e.xattrs, e.Packing, e.Recovery = e.inventory.Xattrs, e.inventory.Packing, e.inventory.Recovery
	numbers := map[int64]int{} // by sequence number
	for _, old := range e.inventory.Catalogs {
		c := &writing.Carried{Catalog: old.Catalog, Rows: old.Rows}
		for _, sequence := range old.Sources {
			c.Sources = append(c.Sources, numbers[sequence])
		}
		if record := old.BlockRecord; old.Block != nil {
			numbers[record.Sequence] = len(e.withBlock)
			c.BodySize, c.ReadBody = record.Length, func(body []byte) error { return a.ReadBody(record, body) }
		}
		e.append(c)
	}
	e.dropWithdrawn()
	return e, nil
}

func (e *Editor) checkSound() error {
	if e.reporter.First(report.Damage) != nil || e.reporter.First(report.Lost) != nil {
		return errRefused
	}
	return nil
}

func (e *Editor) append(c *writing.Carried) {
	e.catalogs = append(e.catalogs, c)
	if c.ReadBody != nil {
		e.withBlock = append(e.withBlock, c)
	}
}

// Close releases what has been added. The Editor may be nil.
func (e *Editor) Close() {
	if e == nil {
		return
	}
	if e.stage != nil {
		e.stage.Free()
	}
	if e.cache != nil {
		e.cache.Close()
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
				if row := &c.Rows[i]; !row.Continues && !yield(row) {
					return
				}
			}
		}
	}
}

// Remove takes out the entries that s selects, unless a pattern takes nothing.
func (e *Editor) Remove(s *selection.Selector) error {
	for row := range entriesOf(e.catalogs) {
		s.Wants(row.Path, row.Type == format.TypeDir)
	}
	if err := s.Decide(); err != nil {
		return err
	}
	selected := e.removable(s.Wants)
	if err := s.Check(nil); err != nil {
		return fmt.Errorf("%w, so nothing was removed", err)
	}
	s.ReportNames(e.reporter)
	for _, going := range selected {
		e.reporter.Visit(going)
	}
	e.drop(pathsOf(selected))
	return nil
}

// removable returns the entries that picks is true of. A folder stays while anything in
// it does, or that would be unpacked without its protection.
func (e *Editor) removable(picks func(path string, folder bool) bool) (picked []entry.Entry) {
	stillHolds := map[string]bool{}
	for row := range entriesOf(e.catalogs) {
		if picks(row.Path, row.Type == format.TypeDir) {
			picked = append(picked, entry.FromRow(row))
			continue
		}
		for above := entry.Parent(row.Path); above != "" && !stillHolds[above]; above = entry.Parent(above) {
			stillHolds[above] = true
		}
	}
	return slices.DeleteFunc(picked, func(p entry.Entry) bool { return p.Type == entry.Dir && stillHolds[p.Path] })
}

func pathsOf(entries []entry.Entry) map[string]bool {
	paths := make(map[string]bool, len(entries))
	for _, e := range entries {
		paths[e.Path] = true
	}
	return paths
}

// Write writes the new archive to w, and closes w.
func (e *Editor) Write(w *writing.Writer) error {
	defer func() {
		w.Fail(errRefused) // unless it is closed, as it is if nothing has panicked
		_ = w.Close()
	}()
	e.raiseFolders()
	e.reporter.Expect(e.compact())
	if e.Packing != nil {
		w.WritePacking(*e.Packing)
	}
	w.WriteXattrs(e.xattrs)
	optional := e.inventory.Optional
	carryOptional := func(before int64) {
		for ; len(optional) > 0 && optional[0].Offset < before && w.Err() == nil; optional = optional[1:] {
			record := optional[0]
			w.CarryOptional(record.Kind, record.Length, func(body []byte) error { return e.archive.ReadBody(record, body) })
		}
	}
	for i, c := range e.catalogs {
		if i < len(e.inventory.Catalogs) {
			carryOptional(e.inventory.Catalogs[i].Record.Offset)
		}
		if w.Err() == nil && (len(c.Rows) > 0 || c.ReadBody != nil) {
			w.Carry(*c)
		}
	}
	carryOptional(math.MaxInt64)
	return w.Close()
}
