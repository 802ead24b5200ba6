package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
)

// validReleasePacks are whole archives as package archive writes them, with streams,
// frozen and the optional and linked records.
func validReleasePacks() []scenario {
	everyKind := func(codec string) func(*draft) {
		return func(d *draft) { d.pack(archive.WriteOptions{Codec: codec, NoDedup: true}, d.filesForEveryStep()...) }
	}
	const about = "Reads, sequences, a table, machine code and text, which take every step of streams, as dcar packs them with "
	return []scenario{
		valid("packed-streams-1", about+"-c streams:level=1.", everyKind("streams:level=1")),
		valid("packed-streams-2", about+"its default codec.", everyKind(archive.DefaultCodec)),
		valid("packed-streams-3", about+"--best.", everyKind(archive.BestCodec)),
		valid("packed-fast-read", about+"--fast-read.", everyKind(archive.FastReadCodec)),
		valid("packed-xattrs", "Extended attributes, an ACL and a repeated file, as dcar packs them.", packedWithXattrs),
		valid("packed-edited", "An archive after add and remove, with unclaimed bytes, recovery records and a record of their percentage.", packedAndEdited),
	}
}

// filesForEveryStep are just long enough for the encoder to take each step. They repeat
// themselves, so that the archives are small.
func (d *draft) filesForEveryStep() []item {
	var log []byte // at the best level, only text that is mostly numbers gets a dictionary
	for len(log) < 4000 {
		log = fmt.Appendf(log, "%d %d.%d took %s\n", 20240501+d.IntN(3), 1000*d.IntN(20), 500+d.IntN(9), strings.Repeat("4096 ", d.IntN(6)))
	}
	return []item{
		folder("tree"),
		file("tree/reads.fq", d.Reads(9000)),
		file("tree/genes.fa", d.Sequences(9000, "ACGT")),
		file("tree/table.csv", d.Table(40_000, ',')),
		file("tree/arm64", d.ARM64(12_000)),
		file("tree/prose.txt", d.Text(3000)),
		file("tree/numbers.log", bytes.Repeat(log, 70)),
	}
}

func packedWithXattrs(d *draft) {
	prose := d.Text(5000)
	rows := []format.XattrRow{
		xattrRow("tree", "user.kind", "folder"),
		xattrRow("tree/a.txt", "system.posix_acl_access", readableByOneUser, "user.note", string(d.Text(600))),
	}
	d.packWithXattrs(archive.WriteOptions{BlockSize: 5000}, rows, folder("tree"), file("tree/a.txt", prose).withMode(0o640), file("tree/copy.txt", prose))
}

// packedAndEdited adds a new version of a file and removes the old one, part of whose bytes must stay.
func packedAndEdited(d *draft) {
	old := d.Text(12_000)
	kept, added := file("kept.fa", d.DNA(3000)), file("report2.txt", slices.Concat(old[:8000], d.Text(500)))
	d.pack(archive.WriteOptions{Recovery: 7}, kept, file("report1.txt", old))

	dir, err := os.MkdirTemp("", "edited")
	d.check(err)
	if err != nil {
		return
	}
	defer os.RemoveAll(dir)
	name, input := filepath.Join(dir, "a.dcar"), filepath.Join(dir, added.Path)
	d.check(errors.Join(os.WriteFile(name, d.out, 0o600), os.WriteFile(input, added.content, 0o600), os.Chmod(input, 0o644)))
	fixed := archive.WriteOptions{NoOwner: true, ModTime: time.Unix(usualTime, 0)}
	_, err = archive.Add(context.Background(), name, []string{added.Path}, archive.PackOptions{Dir: dir, WriteOptions: fixed})
	d.check(err)
	_, err = archive.Remove(context.Background(), name, archive.RemoveOptions{Selection: archive.Selection{Patterns: []string{"report1.txt"}}})
	d.check(err)
	d.out, err = os.ReadFile(name)
	d.check(err)
	d.entries[1] = added.expected()
}
