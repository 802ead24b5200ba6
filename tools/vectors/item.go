package main

import (
	"fmt"
	"io/fs"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/tools/internal/manifest"
)

const usualTime = 1_700_000_000

// An item is a row of a table and the bytes that go with it.
type item struct {
	format.Entry
	// data goes in the block. content is the whole file, as a decoder must give it.
	data, content []byte
	refused       bool
}

func file(path string, content []byte) item {
	it := item{Entry: format.Entry{Path: path, Mode: 0o644, Seconds: usualTime, Length: len(content)}, data: content}
	return it.giving(content)
}

func text(path, content string) item { return file(path, []byte(content)) }

func hello() item { return text("hello.txt", "hello\n") }

func special(kind format.Type, path, target string, mode uint16) item {
	return item{Entry: format.Entry{Type: kind, Path: path, Target: target, Mode: mode, Seconds: usualTime}}
}

func folder(path string) item           { return special(format.TypeDir, path, "", 0o755) }
func fifo(path string) item             { return special(format.TypeFIFO, path, "", 0o644) }
func symlink(path, target string) item  { return special(format.TypeSymlink, path, target, 0o777) }
func hardLink(path, target string) item { return special(format.TypeHardLink, path, target, 0o644) }

func withdrawn(path string) item { return special(format.TypeWithdrawn, path, "", 0o644).from(0) }

// giving sets the content of the file that the item ends, and its checksum.
func (it item) giving(content []byte) item {
	it.content, it.Sum, it.HasSum = content, xxhash.Sum64(content), len(content) > 0
	return it
}

func (it item) from(start int64) item {
	it.Continued, it.Start = true, start
	return it
}

func (it item) continuing() item {
	it.Continues = true
	return it.withoutSum()
}

func (it item) withoutSum() item {
	it.HasSum = false
	return it
}

func (it item) withMode(mode uint16) item {
	it.Mode = mode
	return it
}

func (it item) withTime(seconds int64, nanoseconds uint32) item {
	it.Seconds, it.Nanoseconds = seconds, nanoseconds
	return it
}

func (it item) withOwner(uid, gid uint32) item {
	it.HasOwner, it.UID, it.GID = true, uid, gid
	return it
}

func (it item) withHoles(holes ...format.Hole) item {
	it.Holes = holes
	return it
}

func (it item) unsafe() item {
	it.refused = true
	return it
}

func (it item) expected() manifest.Entry {
	e := manifest.Entry{
		Type: archive.Type(it.Type).String(), Mode: fmt.Sprintf("%04o", it.Mode),
		Seconds: it.Seconds, Nanoseconds: int(it.Nanoseconds), Refused: it.refused,
	}
	e.SetNames(it.Path, it.Target)
	if it.HasOwner {
		e.Owner = &manifest.Owner{UID: it.UID, GID: it.GID}
	}
	if it.Type == format.TypeFile {
		e.Size, e.SHA256 = int64(len(it.content)), manifest.Sum(it.content)
	}
	return e
}

// forWriter returns the entry of an item that has no owner and no special mode bits.
func (it item) forWriter() archive.Entry {
	return archive.Entry{
		Path: it.Path, Type: archive.Type(it.Type), Target: it.Target, Mode: fs.FileMode(it.Mode),
		ModTime: time.Unix(it.Seconds, int64(it.Nanoseconds)), Size: int64(len(it.content)),
	}
}
