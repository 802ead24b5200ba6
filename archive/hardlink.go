package archive

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/antidictionary/dcar/archive/internal/disk"
)

// makeHardLink links only to what this unpack made of the target's entry. A file
// that was there before may have other content.
func (u *unpacker) makeHardLink(e Entry, target string) error {
	if !disk.Inside(target) {
		return fmt.Errorf("it is a hard link to %s: %w", Escape(target), disk.ErrUnsafeName)
	}
	path := u.strip(target)
	if made, ok := u.made[path]; !ok || !made.kind.linkable() || made.stripped != target[:len(target)-len(path)] {
		if _, err := u.place(e, true); err != nil {
			return err
		}
		u.orphans[target] = append(u.orphans[target], e)
		return errPassedOver
	}
	from, name, err := u.linkTree.Parent(path, nil)
	if err != nil {
		return err
	}
	return u.makeNode(e, func(s *spot, at string) error { return s.dir.Link(at, from, name) })
}

// adoptOrphans reads the targets of the orphans in a second pass, and makes each
// under the name of its first link.
func (u *unpacker) adoptOrphans(ctx context.Context, first *pass) error {
	wanted := map[string]bool{}
	for target, links := range u.orphans {
		if u.journal.lost[target] == nil {
			wanted[target], wanted[links[0].Path] = true, true
		}
	}
	if len(wanted) > 0 && first.reader.file != nil {
		p := &pass{reader: first.reader, journal: u.journal, decodes: true, maxSize: first.maxSize, size: first.size}
		p.wants = func(path string) bool { return wanted[path] }
		if err := p.prepare(ctx, false); err != nil {
			return err
		}
		if err := p.assemble(ctx, adopter{u}); err != nil {
			return err
		}
	}
	for _, target := range slices.Sorted(maps.Keys(u.orphans)) {
		u.giveUpOrphans(target)
	}
	return nil
}

func (u *unpacker) giveUpOrphans(target string) {
	cause := fmt.Errorf("it is a hard link to %s, which was not unpacked before it", Escape(target))
	if lost := u.journal.lost[target]; lost != nil {
		cause = &wrapped{cause.Error(), []error{lost}}
	}
	for _, link := range u.orphans[target] {
		u.journal.loss(link.Path, cause)
	}
	delete(u.orphans, target)
}

// An adopter is the sink of the second pass.
type adopter struct{ *unpacker }

// heir returns e under the name of its first link.
func (a adopter) heir(e Entry) (Entry, bool) {
	links := a.orphans[e.Path]
	if len(links) == 0 || !e.Type.linkable() {
		return e, false
	}
	e.Path = links[0].Path
	return e, true
}

// linkOthers links the rest of a target's orphans to the first.
func (a adopter) linkOthers(target string) error {
	links := a.orphans[target]
	delete(a.orphans, target)
	for _, link := range links[1:] {
		if err := a.settle(link, a.makeHardLink(link, links[0].Path)); err != nil {
			return err
		}
	}
	return nil
}

func (a adopter) put(ctx context.Context, e Entry, content []byte) error {
	if e.Type == TypeHardLink {
		a.giveUpOrphans(e.Target) // any that are left come before their target
	}
	heir, ok := a.heir(e)
	if !ok {
		return nil
	}
	if err := a.unpacker.put(ctx, heir, content); err != nil {
		return err
	}
	return a.linkOthers(e.Path)
}

func (a adopter) open(ctx context.Context, e Entry) (stream, error) {
	heir, ok := a.heir(e)
	if !ok {
		return nil, nil
	}
	s, err := a.unpacker.open(ctx, heir)
	if s == nil {
		return nil, err
	}
	return adoptedStream{s, a}, nil
}

type adoptedStream struct {
	stream
	adopter adopter
}

func (s adoptedStream) commit(e Entry) error {
	heir, _ := s.adopter.heir(e)
	if err := s.stream.commit(heir); err != nil {
		return err
	}
	return s.adopter.linkOthers(e.Path)
}
