package extract

import (
	"context"
	"errors"
	"fmt"
	"io/fs"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/internal/disk"
)

// A linkGroup is the names on disk of one target of hard links.
type linkGroup struct {
	// sources are what a new name can be linked to: the target, and any copies of it.
	sources []string
	// made are the names of what this unpack has made of the target, and kept those
	// that were there before.
	made, kept []string
}

// groupOf returns the group of a target's entry. It has a source if this unpack
// has made the entry, or has found its twin under its name.
func (u *unpacker) groupOf(ctx context.Context, target string) *linkGroup {
	if u.linkGroups[target] == nil {
		u.linkGroups[target] = &linkGroup{}
	}
	group, path := u.linkGroups[target], u.strip(target)
	if len(group.sources) > 0 {
		return group
	}
	if u.hasMade(target) {
		group.sources, group.made = []string{path}, []string{path}
	} else if want, skipped := u.skipped[target]; skipped {
		delete(u.skipped, target)
		if got, _, ok := u.likenessAt(ctx, path); ok && got == want {
			group.sources = []string{path}
		}
	}
	return group
}

// hasMade reports whether the entry with that path was made, and can have a hard link.
func (u *unpacker) hasMade(target string) bool {
	path := u.strip(target)
	made, ok := u.made[path]
	return ok && entry.Linkable(made.kind) && made.stripped == target[:len(target)-len(path)]
}

func checkLinkTarget(e entry.Entry) error {
	if !disk.Inside(e.Target) {
		return fmt.Errorf("it is a hard link to %s: %w", report.Name(e.Target), disk.ErrUnsafeName)
	}
	return nil
}

// makeHardLink makes e a link or else a copy. If its target is not on disk, it waits.
func (u *unpacker) makeHardLink(ctx context.Context, e entry.Entry) error {
	if err := checkLinkTarget(e); err != nil {
		return err
	}
	group := u.groupOf(ctx, e.Target)
	s, err := u.place(e, true)
	switch {
	case errors.Is(err, errExists):
		group.kept = append(group.kept, s.path)
		return err
	case err != nil:
		return err
	case len(group.sources) == 0:
		u.waitingLinks[e.Target] = append(u.waitingLinks[e.Target], e)
		return errPassedOver
	}
	for _, source := range group.sources {
		if err = u.link(e, source); err == nil && len(group.made) > 0 {
			group.made = append(group.made, s.path)
		}
		if err == nil || disk.Fatal(err) {
			return err
		}
	}
	if copyErr := u.copy(ctx, e, group.sources[0]); copyErr != nil {
		return fmt.Errorf("it can be neither a hard link (%w) nor a copy: %w", err, copyErr)
	}
	u.notice(e.Path, fmt.Errorf("it is a copy of %s, since a hard link cannot be made: %w", report.Name(group.sources[0]), err))
	// The latest copy is the likeliest to be on the next name's file system.
	group.sources = []string{group.sources[0], s.path}
	return nil
}

func (u *unpacker) link(e entry.Entry, source string) error {
	from, name, err := u.linkTree.Parent(source, nil)
	if err != nil {
		return err
	}
	// What was there before does not become ours by getting another name.
	if status, err := from.Lstat(name); err == nil && !u.isOurs(status.ID) {
		defer delete(u.ours, status.ID)
	}
	return u.makeNode(e, func(s *destination, at string) error { return s.dir.Link(at, from, name) })
}

// copy makes under a link's name what is at source.
func (u *unpacker) copy(ctx context.Context, link entry.Entry, source string) error {
	from, name, err := u.linkTree.Parent(source, nil)
	if err != nil {
		return err
	}
	status, err := from.Lstat(name)
	if err != nil {
		return err
	}
	e := entry.Entry{Path: link.Path, Mode: entry.GoMode(uint16(status.Mode)), ModTime: status.ModTime}
	e.Owner = &entry.Owner{UID: status.UID, GID: status.GID}
	if status.Type == fs.ModeNamedPipe {
		e.Type = entry.FIFO
	}
	u.standsFor[e.Path] = link.Target
	if status.Type == fs.ModeSymlink {
		e.Type = entry.Symlink
		if e.Target, err = from.Readlink(name); err != nil {
			return err
		}
	}
	if e.Type != entry.File {
		return u.makeSpecial(e)
	}
	f, err := u.create(ctx, e, false)
	if err != nil {
		return err
	}
	if err := copyContent(from, name, status.Size, f); err != nil {
		return report.Join(err, f.Abort(err))
	}
	return f.finish(e)
}
