package extract

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/reading"
	"github.com/antidictionary/dcar/archive/internal/report"
)

// makeWaitingLinks reads the targets of the waiting links in a second traversal, and makes each
// under the name of its first link.
func (u *unpacker) makeWaitingLinks(ctx context.Context, a *reading.Archive, spent int64) error {
	wanted := map[string]bool{}
	for target, links := range u.waitingLinks {
		if u.reporter.LossOf(target) == nil {
			wanted[target], wanted[links[0].Path] = true, true
		}
	}
	if again := a.Again(); len(wanted) > 0 && again != nil {
		req := reading.Request{Wants: func(path string, _ bool) bool { return wanted[path] }, Decodes: true, MaxSize: u.MaxSize, Spent: spent}
		if _, err := again.Traverse(ctx, u.reporter, req, linkTargetSink{u}); err != nil {
			return err
		}
	}
	for _, target := range slices.Sorted(maps.Keys(u.waitingLinks)) {
		u.giveUpLinksTo(target)
	}
	return nil
}

func errTargetMissing(target string) error {
	return fmt.Errorf("it is a hard link to %s, which was not unpacked before it", report.Name(target))
}

func (u *unpacker) giveUpLinksTo(target string) {
	cause := errTargetMissing(target)
	if lost := u.reporter.LossOf(target); lost != nil {
		cause = report.Wrap(cause.Error(), lost)
	}
	for _, link := range u.waitingLinks[target] {
		u.reporter.Loss(link.Path, cause)
	}
	delete(u.waitingLinks, target)
}

// A linkTargetSink is the sink of the second traversal.
type linkTargetSink struct{ *unpacker }

// underFirstLink returns e under the name of its first link.
func (a linkTargetSink) underFirstLink(e entry.Entry) (entry.Entry, bool) {
	links := a.waitingLinks[e.Path]
	if len(links) == 0 || !entry.Linkable(e.Type) {
		return e, false
	}
	a.standsFor[links[0].Path], e.Path = e.Path, links[0].Path
	return e, true
}

// linkOthers links the rest of a target's waiting links to the first.
func (a linkTargetSink) linkOthers(ctx context.Context, target string) error {
	links := a.waitingLinks[target]
	delete(a.waitingLinks, target)
	if group, first := a.linkGroups[target], a.strip(links[0].Path); a.hasMade(links[0].Path) {
		group.sources, group.made = []string{first}, []string{first}
	}
	for _, link := range links[1:] {
		if err := a.settle(link, a.makeHardLink(ctx, link)); err != nil {
			return err
		}
	}
	return nil
}

func (a linkTargetSink) Put(ctx context.Context, e entry.Entry, content []byte) error {
	if e.Type == entry.HardLink {
		a.giveUpLinksTo(e.Target) // any that are left come before their target
	}
	renamed, ok := a.underFirstLink(e)
	if !ok {
		return nil
	}
	if err := a.unpacker.Put(ctx, renamed, content); err != nil {
		return err
	}
	return a.linkOthers(ctx, e.Path)
}

func (a linkTargetSink) Open(ctx context.Context, e entry.Entry) (reading.Stream, error) {
	renamed, ok := a.underFirstLink(e)
	if !ok {
		return nil, nil
	}
	s, err := a.unpacker.Open(ctx, renamed)
	if s == nil {
		return nil, err
	}
	return linkTargetStream{s, ctx, a}, nil
}

type linkTargetStream struct {
	reading.Stream
	ctx  context.Context
	sink linkTargetSink
}

func (s linkTargetStream) Commit(e entry.Entry) error {
	renamed, _ := s.sink.underFirstLink(e)
	if err := s.Stream.Commit(renamed); err != nil {
		return err
	}
	return s.sink.linkOthers(s.ctx, e.Path)
}
