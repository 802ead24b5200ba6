package extract

import (
	"context"
	"errors"
	"io/fs"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/reading"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/internal/disk"
)

// A writeError is a failure to write content, which stops an unpack.
type writeError struct{ error }

func (e writeError) Unwrap() error { return e.error }

// oneWrite is the most bytes written between looks at the context. A checked file
// of no more is made under its own name, which spares it a rename.
const oneWrite = 1 << 20

// A newFile is a file being unpacked.
type newFile struct {
	ctx         context.Context
	unpacker    *unpacker
	entry       entry.Entry
	destination *destination
	// at is its name until it is whole.
	at   string
	file disk.File
	// release is called once it no longer has that name.
	release func()
}

func (u *unpacker) putFile(ctx context.Context, e entry.Entry, content []byte) error {
	f, err := u.create(ctx, e, len(content) <= oneWrite)
	if err != nil {
		return u.settle(e, err)
	}
	if err := f.Write(content); err != nil {
		return report.Join(err, f.Abort(err))
	}
	return f.Commit(e)
}

func (u *unpacker) Open(ctx context.Context, e entry.Entry) (reading.Stream, error) {
	if err := u.openTree(); err != nil {
		return nil, err
	}
	f, err := u.create(ctx, e, false)
	if errors.Is(err, errExists) {
		return u.keptStream(ctx, e)
	} else if err != nil {
		return nil, u.settle(e, err)
	}
	return f, nil
}

// create starts a file: under its own name if direct is set and the name is free,
// and otherwise under a temporary one.
func (u *unpacker) create(ctx context.Context, e entry.Entry, direct bool) (*newFile, error) {
	s, err := u.place(e, false)
	if err != nil {
		return nil, err
	}
	f := &newFile{ctx: ctx, unpacker: u, entry: e, destination: s, at: s.name, release: func() {}}
	a := u.attributes(e)
	mode := a.Mode&0o777 | disk.Unfinished
	if !direct || a.UID != 0 || a.GID != 0 || len(a.Xattrs) > 0 || a.OnlyTheseACLs {
		mode = 0o600 | disk.Unfinished // until it is whole, and has its group and its ACL
	}
	if direct {
		if f.file, err = s.dir.Create(f.at, mode); !errors.Is(err, fs.ErrExist) {
			return f, err
		}
	}
	if err := u.probe(e, s); err != nil {
		return nil, err
	}
	if parent := entry.Parent(s.path); !u.swept[parent] {
		u.swept[parent] = true
		s.dir.Sweep(u.isOurs)
	}
	f.at = disk.PartName()
	if f.file, err = s.dir.Create(f.at, mode); err == nil {
		f.release = f.file.Hold()
	}
	return f, err
}

func (f *newFile) Write(p []byte) error {
	for len(p) > 0 {
		if err := f.ctx.Err(); err != nil {
			return err
		}
		n, err := f.file.Write(p[:min(len(p), oneWrite)])
		if err != nil {
			return report.About(f.entry.Path, err)
		}
		p = p[n:]
	}
	return nil
}

func (f *newFile) Skip(n int64) error {
	if err := f.file.Extend(n); err != nil {
		return report.About(f.entry.Path, err)
	}
	return nil
}

func (f *newFile) Commit(e entry.Entry) error {
	return f.unpacker.settle(e, f.finish(e))
}

// finish gives the file its attributes and its name.
func (f *newFile) finish(e entry.Entry) error {
	defer f.release()
	u, s := f.unpacker, f.destination
	id, flaw, err := f.file.Finish(s.dir, f.at, u.attributes(e))
	if err != nil {
		err = writeError{err}
	} else if f.at != s.name {
		err = s.dir.Rename(f.at, s.name, s.replace)
	}
	if err != nil {
		s.dir.Discard(f.at)
	} else {
		u.claim(e, s, id)
		u.notice(e.Path, flaw)
	}
	return err
}

func (f *newFile) Abort(error) error {
	defer f.release()
	_ = f.file.Close() // it is being thrown away
	f.destination.dir.Discard(f.at)
	return nil
}
