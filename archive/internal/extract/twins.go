package extract

import (
	"context"
	"io"
	"io/fs"
	"os"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/reading"
	"github.com/antidictionary/dcar/internal/disk"
)

// A likeness is all that two names of one file share. What was on disk before is
// given another name only if it has the likeness that this unpack would give it.
type likeness struct {
	kind         fs.FileMode
	size         int64
	sum          uint64
	target       string
	mode, uid    uint32
	seconds      int64
	unsummedFile bool
}

// likenessOf returns the likeness that e would have on disk.
func (u *unpacker) likenessOf(e entry.Entry) likeness {
	a := u.attributes(e)
	l := likeness{kind: entry.ModeBits(e.Type), target: e.Target, uid: uint32(max(0, os.Geteuid()))}
	if a.Owned {
		l.uid = a.UID
	}
	if e.Type != entry.Symlink {
		l.mode, l.seconds = a.Mode&0o777, a.ModTime.Unix()
	}
	if e.Type == entry.File {
		l.size, l.sum, l.unsummedFile = e.Size, e.Sum, !e.HasSum
	}
	return l
}

// likenessAt returns the likeness of what is at path, if that can be told.
func (u *unpacker) likenessAt(ctx context.Context, path string) (l likeness, id disk.ID, ok bool) {
	if disk.CheckPath(path) != nil {
		return l, id, false
	}
	dir, name, err := u.linkTree.Parent(path, nil)
	if err != nil {
		return l, id, false
	}
	status, err := dir.Lstat(name)
	l = likeness{kind: status.Type, uid: status.UID}
	if status.Type != fs.ModeSymlink {
		l.mode, l.seconds = status.Mode&0o777, status.ModTime.Unix()
	}
	switch {
	case err != nil:
	case status.Type == fs.ModeSymlink:
		l.target, err = dir.Readlink(name)
	case status.Type.IsRegular():
		s := &summer{ctx: ctx}
		s.sum.Reset()
		err = copyContent(dir, name, status.Size, s)
		l.size, l.sum, ok = status.Size, s.sum.Sum64(), s.sum.Known()
		return l, status.ID, ok && err == nil
	}
	return l, status.ID, err == nil
}

// A contentWriter takes a file's data and holes.
type contentWriter interface {
	Write(p []byte) error
	Skip(n int64) error
}

// copyContent passes the content of a file on disk to w.
func copyContent(dir disk.Dir, name string, size int64, w contentWriter) error {
	file, err := dir.OpenSource(name)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // it was only read
	buffer := make([]byte, min(size, oneWrite))
	for offset := int64(0); offset < size && err == nil; {
		start, end := disk.NextData(file, offset, size)
		if start > offset {
			err = w.Skip(start - offset)
		}
		for offset = start; offset < end && err == nil; offset += int64(len(buffer)) {
			chunk := buffer[:min(int64(len(buffer)), end-offset)]
			if _, err = io.ReadFull(io.NewSectionReader(file, offset, end), chunk); err == nil {
				err = w.Write(chunk)
			}
		}
		offset = end
	}
	return err
}

type summer struct {
	ctx context.Context
	sum entry.ContentSum
}

func (s *summer) Write(p []byte) error {
	s.sum.Add(p)
	return s.ctx.Err()
}

func (s *summer) Skip(n int64) error { return s.sum.Skip(s.ctx, n) }

// keptStream returns the stream for a file that is on disk already. It waits for the
// checksum, which comes last, since a hard link may yet need the file.
func (u *unpacker) keptStream(ctx context.Context, e entry.Entry) (reading.Stream, error) {
	return reading.ListSink(func(whole entry.Entry) error { return u.settle(whole, errExists) }).Open(ctx, e)
}

// rejoin ends the work on each file of which some names were there before. Where
// one is its twin, the names that this unpack has made become links to that.
func (u *unpacker) rejoin(ctx context.Context) {
	for target, group := range u.linkGroups {
		if len(group.made) == 0 {
			continue
		}
		var ours likeness
		for _, path := range append(group.kept, u.strip(target)) {
			if _, made := u.made[path]; made {
				continue
			}
			theirs, id, ok := u.likenessAt(ctx, path)
			if !ok || u.isOurs(id) {
				continue
			}
			if ours == (likeness{}) {
				ours, _, _ = u.likenessAt(ctx, group.made[0])
			}
			if theirs == ours {
				u.relink(group.made, path)
				break
			}
		}
	}
}

// relink makes each of paths a link to twin. One that cannot be stays the copy that it is.
func (u *unpacker) relink(paths []string, twin string) {
	from, twinName, err := u.linkTree.Parent(twin, nil)
	if err != nil {
		return
	}
	for _, path := range paths {
		dir, name, err := u.tree.Parent(path, nil)
		if temp := disk.TempName(); err == nil && dir.Link(temp, from, twinName) == nil {
			_ = dir.Rename(temp, name, true)
			dir.Discard(temp) // unless it has been renamed
		}
	}
}
