package editing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/inputs"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/writing"
	"github.com/antidictionary/dcar/archive/internal/xattrs"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/disk"
)

// An oldEntry is an entry of the old archive.
type oldEntry struct {
	entry.Entry
	// uses says how many of its bytes are in which blocks.
	uses []blockUse
	// stored counts those bytes with its holes. With frames it differs from the size.
	stored int64
}

type blockUse struct {
	number int
	bytes  int64
}

// An Addition is the inputs that are to be added to an archive.
type Addition struct {
	*Editor
	policy *writing.Policy
	// entries are the old ones in order, and byPath has the first with each path.
	entries []*oldEntry
	byPath  map[string]*oldEntry
	// Inputs are those that are new or have changed.
	Inputs []*inputs.Input
	// Vanished are the old entries that are to be removed.
	Vanished []entry.Entry
	// newXattrs are those of the inputs, or nil if attributes are not asked for.
	newXattrs *xattrs.Set
	buffer    []byte
}

// Compare leaves out of found what the archive has already, and what it could not hold. Unless
// vanished is nil, the old entries for which it is true are to be removed.
func (e *Editor) Compare(
	ctx context.Context, found []*inputs.Input, attributes *xattrs.Set, policy *writing.Policy, vanished func(path string, folder bool) bool,
) (*Addition, error) {
	a := &Addition{Editor: e, policy: policy, newXattrs: attributes, byPath: map[string]*oldEntry{}, buffer: make([]byte, 256<<10)}
	a.listEntries()
	if vanished != nil {
		a.Vanished = e.removable(vanished)
	}
	found = a.withoutClashes(found)
	// The names of one file are passed over together, or else all added again. So
	// are those of files that the archive has as one, and that have parted since.
	sameAs, linkedTo := map[*inputs.Input]*oldEntry{}, map[disk.ID]*oldEntry{}
	heldBy := map[*oldEntry]disk.ID{}
	for _, in := range found {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		same := a.unchanged(ctx, in)
		if first, seen := linkedTo[in.ID]; in.Linked && seen && first != same {
			same = nil
		}
		if holder, held := heldBy[same]; held && holder != in.ID {
			same = nil
		} else if same != nil {
			heldBy[same] = in.ID
		}
		sameAs[in] = same
		if in.Linked {
			linkedTo[in.ID] = same
		}
	}
	a.Inputs = slices.DeleteFunc(found, func(in *inputs.Input) bool { return sameAs[in] != nil && (!in.Linked || linkedTo[in.ID] != nil) })
	return a, ctx.Err()
}

func (a *Addition) listEntries() {
	var uses []blockUse
	use := func(number int, bytes int64) {
		if bytes > 0 {
			uses = append(uses, blockUse{number, bytes})
		}
	}
	own := -1
	for _, c := range a.catalogs {
		if c.ReadBody != nil {
			own++
		}
		for i := range c.Rows {
			row := &c.Rows[i]
			if !row.Continued {
				uses = nil
			}
			use(own, int64(row.Length))
			for _, r := range row.References {
				if r.Source == format.SourceOwnBlock {
					use(own, r.Length)
				} else if r.Source != format.SourceZeros {
					use(c.Sources[r.Source-format.FirstListedSource], r.Length)
				}
			}
			if !row.Continues {
				old := &oldEntry{entry.FromRow(row), uses, row.End()}
				a.entries, a.byPath[row.Path] = append(a.entries, old), cmp.Or(a.byPath[row.Path], old)
			}
		}
	}
}

// withoutClashes skips the inputs that would keep old entries, or themselves, from being unpacked.
func (a *Addition) withoutClashes(found []*inputs.Input) []*inputs.Input {
	holdsEntries, newFolders := map[string]bool{}, map[string]bool{}
	going := pathsOf(a.Vanished)
	for _, old := range a.entries {
		for above := entry.Parent(old.Path); above != "" && !holdsEntries[above] && !going[old.Path]; above = entry.Parent(above) {
			holdsEntries[above] = true
		}
	}
	for _, in := range found {
		if e := in.Entry(); e.Type == entry.Dir {
			newFolders[e.Path] = true
		}
	}
	return slices.DeleteFunc(found, func(in *inputs.Input) bool {
		e := in.Entry()
		var clash error
		if e.Type != entry.Dir && holdsEntries[e.Path] {
			clash = errors.New("in the archive it is a folder with entries in it; remove that first")
		}
		for above := entry.Parent(e.Path); above != "" && clash == nil; above = entry.Parent(above) {
			if old := a.byPath[above]; old != nil && old.Type != entry.Dir && !newFolders[above] {
				clash = fmt.Errorf("in the archive %s is a %v, not a folder; remove that first", report.Name(above), old.Type)
			}
		}
		if clash != nil {
			a.reporter.Warn(report.Skipped, e.Path, clash)
		}
		return clash != nil
	})
}

// unchanged returns the old entry that holds just what in would add, or nil. A file's
// content is read, since its time may have been set, or be too coarse to tell.
func (a *Addition) unchanged(ctx context.Context, in *inputs.Input) *oldEntry {
	e := in.Entry()
	a.policy.Adjust(&e)
	old := a.byPath[e.Path]
	if old != nil && old.Type == entry.HardLink && in.Linked {
		old = a.byPath[old.Target]
	}
	switch {
	case old == nil, in.IsStream(), old.Type != e.Type, old.Target != e.Target, old.Mode != e.Mode, !old.ModTime.Equal(e.ModTime),
		(old.Owner == nil) != (e.Owner == nil), old.Owner != nil && *old.Owner != *e.Owner, !a.sameXattrs(e.Path, old):
		return nil
	case e.Type == entry.File:
		if sum, ok := a.sumOf(ctx, in, old.Size); !ok || !old.HasSum || sum != old.Sum {
			return nil
		}
	}
	return old
}

// sumOf returns the checksum of a file, if that has the given size and can be read.
func (a *Addition) sumOf(ctx context.Context, in *inputs.Input, size int64) (uint64, bool) {
	file, err := in.Open()
	if err != nil {
		return 0, false
	}
	defer file.Close()
	var sum entry.ContentSum
	for sum.Reset(); file.Size() == size && sum.Skip(ctx, file.SkipHole()) == nil && sum.Known() && ctx.Err() == nil; {
		n, err := file.Read(a.buffer)
		sum.Add(a.buffer[:n])
		if err != nil {
			return sum.Sum64(), err == io.EOF && file.Change() == nil //nolint:errorlint // a wrapped EOF is a failure
		}
	}
	return 0, false
}

// Add codes the inputs, with any temporary file in dir, and drops the old entries that they
// replace. An input that cannot be read replaces nothing.
func (a *Addition) Add(ctx context.Context, stdin io.Reader, dir string) error {
	var w *writing.Writer
	a.policy.Expect(inputs.DataSize(a.Inputs), true)
	held := min(a.reporter.Memory/32, 128<<20)
	a.stage, w = writing.NewStage(ctx, len(a.withBlock), held, dir, a.policy, a.reporter)
	defer func() {
		w.Fail(errRefused) // unless it is closed, as it is if nothing has failed
		_ = w.Close()
	}()
	if a.policy.FindsRepeats() {
		var stdinSize int64
		stdin, stdinSize = peekSize(ctx, a.Inputs, stdin)
		a.cache = a.archive.NewCache(ctx, a.reporter, held, w.BlockBudget())
		if err := a.recall(w, a.chooseBlocks(ctx, stdinSize)); err != nil {
			return err
		}
	}
	return a.pack(w, stdin)
}

func (a *Addition) pack(w *writing.Writer, stdin io.Reader) error {
	if err := inputs.Write(w, a.Inputs, stdin, a.reporter); err != nil {
		return err
	}
	for i := range a.stage.Carried {
		a.append(&a.stage.Carried[i])
	}
	a.dropWithdrawn()
	added := map[string]bool{}
	for row := range entriesOf(a.catalogs[len(a.old()):]) {
		added[row.Path], a.Changed = true, true
	}
	going := pathsOf(a.Vanished)
	maps.Copy(going, added)
	a.drop(going)
	a.addXattrs(added)
	return nil
}
