package archive_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/format"
)

// A script is an archive without its framing: for each record a kind, two bytes
// of length and the body. mend frames it, so that every checksum is right.
func scriptOf(t testing.TB, data []byte) (script []byte) {
	for scanner := records.NewScanner(bytes.NewReader(data)); ; {
		record, err := scanner.Next(true)
		if check(t, err); record.Kind == format.KindEnd {
			return script
		}
		body := make([]byte, record.Length)
		check(t, scanner.Body(body))
		script = append(binary.LittleEndian.AppendUint16(append(script, byte(record.Kind)), uint16(len(body))), body...)
	}
}

func mend(t testing.TB, script []byte) []byte {
	var sealed []records.Sealed
	for len(script) >= 3 {
		kind, size := format.Kind(script[0]), min(int(binary.LittleEndian.Uint16(script[1:])), len(script)-3)
		body, blockLength := slices.Clone(script[3:][:size]), 0
		script = script[3+size:]
		if block, err := format.ParseBlock(body); err == nil && (kind == format.KindBlock || kind == format.KindXattrs) {
			body = append(mendBlock(block).AppendHead(nil), block.Payload...)
		}
		if catalog, err := records.ParseCatalog(kind, body); err == nil && records.IsCatalog(kind) {
			catalog.Table, blockLength = mendBlock(catalog.Table), catalog.Length
			body = catalog.Append(nil)
		}
		record := records.Seal(kind, body)
		record.BlockLength = blockLength
		sealed = append(sealed, record)
	}
	return craft(t, sealed)
}

func mendBlock(block format.Block) format.Block {
	if block.Mode == format.ModeStored {
		block.Length, block.Sum = len(block.Payload), xxhash.Sum64(block.Payload)
	}
	return block
}

var fuzzLimits = archive.Options{Threads: 1, Memory: 16 << 20}

// FuzzContainer holds the ways of reading an archive to one another.
func FuzzContainer(f *testing.F) {
	f.Add(scriptOf(f, linked(f)))
	f.Add(scriptOf(f, write(f, stored(8), files{"a": "0123456789", "b/c": "", "b/d": format.Sync})))
	f.Add(scriptOf(f, write(f, archive.WriteOptions{}, files{"a": prose(1, 200)})))
	f.Add(scriptOf(f, write(f, archive.WriteOptions{Recovery: 7}, files{"a": "x"})))
	for _, name := range []string{"linked-example", "linked-pieces", "linked-sources", "linked-unclaimed", "xattr-example"} {
		vector, err := os.ReadFile("../testdata/vectors/valid/" + name + ".dcar")
		check(f, err)
		f.Add(scriptOf(f, vector))
	}
	f.Fuzz(func(t *testing.T, script []byte) {
		data, outer := mend(t, script), t.TempDir()
		_, err := asFile(data, fuzzLimits).Unpack(t.Context(), filepath.Join(outer, "out"), archive.UnpackOptions{MaxSize: 1 << 20, Overwrite: true})
		if made, _ := os.ReadDir(outer); len(made) > 1 {
			t.Fatalf("made %v", made)
		}
		unlock(filepath.Join(outer, "out"))
		if _, over := errors.AsType[*archive.LimitError](err); over {
			return
		}
		_, _ = asFile(data[1:], fuzzLimits).Repair(t.Context(), io.Discard)
		if verify(t, asPipe(data, fuzzLimits), false) == nil {
			checkSound(t, data)
		}
	})
}

// unlock lets folders of any mode be removed.
func unlock(dir string) {
	_ = os.Chmod(dir, 0o700)
	children, _ := os.ReadDir(dir)
	for _, child := range children {
		if child.IsDir() {
			unlock(filepath.Join(dir, child.Name()))
		}
	}
}

func checkSound(t *testing.T, data []byte) {
	check(t, verify(t, asFile(data, fuzzLimits), true))
	entries, err := list(t, asFile(data, fuzzLimits))
	check(t, err)
	content, err := walk(t, asPipe(data, fuzzLimits))
	check(t, err)
	fsys, err := asFile(data, fuzzLimits).FS(t.Context())
	check(t, err)
	for i, e := range entries {
		twin := func(other archive.Entry) bool { return other.Path == e.Path }
		if e.Type != archive.TypeFile || slices.ContainsFunc(entries[:i], twin) || slices.ContainsFunc(entries[i+1:], twin) {
			continue
		}
		if got := content[e.Path]; int64(len(got)) != e.Size || e.HasSum && xxhash.Sum64String(got) != e.Sum {
			t.Fatalf("%+v has the content %q", e, got)
		}
		if info, err := fs.Lstat(fsys, e.Path); err == nil && info.Mode().IsRegular() && info.Sys().(archive.Entry).Path == e.Path {
			if got, err := fs.ReadFile(fsys, e.Path); err != nil || string(got) != content[e.Path] {
				t.Fatalf("%q reads as %q from the file system: %v", e.Path, got, err)
			}
		}
	}
}

// FuzzDamage overwrites, inserts and removes bytes: nothing wrong may come out.
func FuzzDamage(f *testing.F) {
	content := files{"a": noise(1, 90), "b": noise(2, 300), "c": string(linked(f))}
	original := write(f, archive.WriteOptions{Codec: "store", BlockSize: 200, Recovery: 5}, content)
	f.Add(uint16(0), uint16(9), []byte{})
	f.Add(uint16(400), uint16(1), []byte(format.Sync+"B"))
	f.Add(uint16(900), uint16(9000), []byte{0})
	f.Fuzz(func(t *testing.T, start, length uint16, patch []byte) {
		from := int(start) % len(original)
		data := slices.Concat(original[:from], patch, original[min(len(original), from+int(length)):])
		got, err := walk(t, asPipe(data, fuzzLimits))
		if (err == nil) != bytes.Equal(data, original) {
			t.Fatalf("the error is %v", err)
		}
		for path, data := range got {
			if data != content[path] {
				t.Fatalf("%q came out wrong", path)
			}
		}
		var repaired bytes.Buffer
		if _, err := asFile(data, fuzzLimits).Repair(t.Context(), &repaired); err == nil && !bytes.Equal(repaired.Bytes(), original) {
			t.Fatal("the repair is not the original")
		}
	})
}
