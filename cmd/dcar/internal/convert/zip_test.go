package convert

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"errors"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ulikunitz/xz/lzma"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
)

var twoFiles = map[string]string{"a": "alpha", "b": "beta"}

func zipOfTwo() []byte {
	return zipOf(zip.FileHeader{Name: "a", Comment: "alpha"}, zip.FileHeader{Name: "b", Method: zip.Deflate, Comment: "beta"})
}

// patched returns data with other bytes at an offset from the last of a mark.
func patched(data []byte, mark string, offset int, with ...byte) []byte {
	data = bytes.Clone(data)
	copy(data[bytes.LastIndex(data, []byte(mark))+offset:], with)
	return data
}

// withZip64End adds the records of section 4.3.14 and 4.3.15, with a count of 0 disks.
func withZip64End(data []byte) []byte {
	front, end := data[:len(data)-endSize], data[len(data)-endSize:]
	widened := func(field []byte) []byte { return append(bytes.Clone(field), make([]byte, 8-len(field))...) }
	return slices.Concat(front, []byte(end64Mark), widened([]byte{end64Size - 12}), make([]byte, 12),
		widened(end[8:10]), widened(end[10:12]), widened(end[12:16]), widened(end[16:20]),
		[]byte(locatorMark), make([]byte, 4), little.AppendUint64(nil, uint64(len(front))), make([]byte, 4),
		[]byte(endMark), bytes.Repeat([]byte{0xff}, 16), make([]byte, 2))
}

// rawZip has one member, "a", which claims to hold text. No descriptor follows it.
func rawZip(method uint16, stored []byte, text string) []byte {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	must(must(w.CreateRaw(&zip.FileHeader{
		Name: "a", Method: method, CRC32: crc32.ChecksumIEEE([]byte(text)), CompressedSize64: uint64(len(stored)), UncompressedSize64: uint64(len(text)),
	})).Write(stored))
	check(w.Close())
	return out.Bytes()
}

func TestOddZipsAreSound(t *testing.T) {
	plain := zipOfTwo()
	lastRecord := len(plain) - endSize - bytes.LastIndex(plain, []byte(centralMark))
	for name, data := range map[string][]byte{
		"launcher":              slices.Concat([]byte("#!/bin/sh\n"), plain),
		"other bytes around it": slices.Concat([]byte("GIF89a"), plain, []byte("more")),
		"mark of one part":      slices.Concat([]byte("PK00"), plain),
		"wrong count of disks":  patched(plain, endMark, 4, 1, 0, 1, 0),
		"wrong directory size":  patched(plain, endMark, 12, byte(lastRecord)),
		"zip64 with no disks":   withZip64End(plain),
		"zip64 and a launcher":  slices.Concat([]byte("MZ"), withZip64End(plain)),
		"wrong descriptor":      patched(plain, "PK\x07\x08", 0, make([]byte, 8)...),
	} {
		t.Run(name, func(t *testing.T) { toDcar(t, bytes.NewReader(data)).expect(t, twoFiles, nil) })
	}
	noDescriptor := patched(rawZip(methodStore, []byte("text"), "text"), centralMark, 8, 8)
	toDcar(t, bytes.NewReader(noDescriptor)).expect(t, map[string]string{"a": "text"}, nil)
}

func TestAZipInsideADamagedArchiveIsNotTakenForIt(t *testing.T) {
	data := toDcar(t, bytes.NewReader(tarOf(file("inner.zip", string(zipOfTwo()))))).output
	copy(data, strings.Repeat("x", len(format.Magic)))
	if o := toDcar(t, bytes.NewReader(data)); !errors.Is(o.err, errUnknown) {
		t.Errorf("got %v", o.err)
	}
}

func TestZipMethods(t *testing.T) {
	text := strings.Repeat("some text ", 20) // too short for a copy on which Deflate64 differs
	var deflated, alone bytes.Buffer
	for _, w := range []io.WriteCloser{must(flate.NewWriter(&deflated, 9)), must(lzma.WriterConfig{DictCap: 4096}.NewWriter(&alone))} {
		must(io.WriteString(w, text))
		check(w.Close())
	}
	asInZip := slices.Concat([]byte{9, 20, 5, 0}, alone.Bytes()[:5], alone.Bytes()[13:])
	for method, stored := range map[uint16][]byte{methodDeflate64: deflated.Bytes(), methodLzma: asInZip} {
		toDcar(t, bytes.NewReader(rawZip(method, stored, text))).expect(t, map[string]string{"a": text}, nil)
	}
	toDcar(t, bytes.NewReader(rawZip(98, []byte("?"), text))).expect(t, nil, archive.ErrSkipped, "PPMd", "7zz x")

	greedy := patched(rawZip(methodLzma, slices.Concat([]byte{9, 20, 5, 0, 0x5d, 0, 0, 0, 0x40}, make([]byte, 9)), text), centralMark, 27, 0x40)
	if o := toDcar(t, bytes.NewReader(greedy)); !errors.As(o.err, new(*archive.LimitError)) {
		t.Errorf("a dictionary of 1 GiB gives %v", o.err)
	}
}

func TestZipInParts(t *testing.T) {
	data, dir := zipOfTwo(), t.TempDir()
	const split = 33 // inside the first member's data
	second, directory := bytes.LastIndex(data, []byte(localMark)), bytes.Index(data, []byte(centralMark))
	data = patched(patched(data, centralMark, 34, 1), centralMark, 42, byte(second-split))
	data = patched(patched(data, endMark, 4, 1, 0, 1, 0), endMark, 16, byte(directory-split))
	parts := map[string][]byte{"set.z01": data[:split], "set.zip": data[split:]}
	convertPart := func(name string) outcome {
		return run(t, bytes.NewReader(parts[name]), Options{Name: filepath.Join(dir, name)})
	}
	if o := convertPart("set.zip"); !errors.Is(o.err, errZipPart) || !strings.Contains(o.err.Error(), "set.z01 is missing") {
		t.Errorf("without the first part: %v", o.err)
	}
	for name, part := range parts {
		check(os.WriteFile(filepath.Join(dir, name), part, 0o600))
	}
	for name := range parts {
		convertPart(name).expect(t, twoFiles, nil)
	}
}

func TestMembersThatShareDataAreRefused(t *testing.T) {
	data := zipOf(zip.FileHeader{Name: "a", Comment: "same"}, zip.FileHeader{Name: "b", Comment: "same"})
	toDcar(t, bytes.NewReader(patched(data, centralMark, 42, 0))).expect(t, map[string]string{"b": "same"}, archive.ErrDamaged, "a: lost", "zip bomb")
}

func TestZipNamesInACodePage(t *testing.T) {
	data := zipOf(zip.FileHeader{Name: "dir\\\x95\\1.txt", NonUTF8: true, Comment: "text"})
	toDcar(t, bytes.NewReader(data)).expect(t, map[string]string{"dir/\x95\\1.txt": "text"}, nil, "--name-encoding")
	for codePage, want := range map[string]string{"shift_jis": "dir/表1.txt", "CP932": "dir/表1.txt", "cp437": "dir/ò/1.txt"} {
		run(t, bytes.NewReader(data), Options{NameEncoding: must(ParseEncoding(codePage))}).expect(t, map[string]string{want: "text"}, nil)
	}
}

func TestZipTimesFarFromNow(t *testing.T) {
	for _, year := range []int{1960, 2050} {
		want := time.Date(year, 1, 2, 3, 4, 5, 0, time.UTC)
		data := zipOf(zip.FileHeader{Name: "a", Modified: want})
		if year < 1980 { // zip gives DOS its first day
			data = patched(data, centralMark, 14, 1<<5|1, 0)
		}
		if got := entries(t, toDcar(t, bytes.NewReader(data)).output)[0].ModTime; !got.Equal(want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestAZipThatIsWritten(t *testing.T) {
	when := time.Date(2001, 2, 3, 4, 5, 7, 0, time.UTC)
	script := file("dir/é", "text")
	script.Mode, script.ModTime = 0o750, when
	symlink, fifo := link("symlink", "dir"), file("fifo", "")
	symlink.Typeflag, fifo.Typeflag = '2', '6'
	data := toDcar(t, bytes.NewReader(tarOf(file("dir/", ""), script, link("hard", "dir/é"), symlink, fifo))).output
	o := run(t, bytes.NewReader(data), Options{Target: ToZip})
	if !errors.Is(o.err, archive.ErrSkipped) || !strings.Contains(o.warnings, "fifo: skipped") {
		t.Errorf("got %v and %s", o.err, o.warnings)
	}
	want := []struct {
		name, text string
		mode       fs.FileMode
	}{{"dir/", "", fs.ModeDir}, {"dir/é", "text", 0o750}, {"hard", "text", 0o750}, {"symlink", "dir", fs.ModeSymlink}}
	files := must(zip.NewReader(bytes.NewReader(o.output), int64(len(o.output)))).File
	if len(files) != len(want) || !files[2].Modified.Equal(when) || files[1].NonUTF8 {
		t.Fatalf("got %d members, of which the second is %+v", len(files), files[1])
	}
	for i, f := range files {
		if text := string(must(io.ReadAll(must(f.Open())))); f.Name != want[i].name || text != want[i].text || f.Mode() != want[i].mode {
			t.Errorf("got %s, %v and %q, want %v", f.Name, f.Mode(), text, want[i])
		}
	}
}

func TestAZipInsideAnotherFileDoesNotPassForAllOfIt(t *testing.T) {
	inner := zipOfTwo()
	outer := rawZip(methodStore, append(inner, "more"...), "")
	if o := toDcar(t, bytes.NewReader(outer[:bytes.LastIndex(outer, []byte(centralMark))])); !o.failed || !errors.Is(o.err, errNoZipEnd) {
		t.Errorf("a zip file that is cut gives %v", o.err)
	}
	toDcar(t, bytes.NewReader(slices.Concat(zipOf(zip.FileHeader{Name: "c"}), inner))).expect(t, twoFiles, archive.ErrSkipped, "another zip file")
	toDcar(t, bytes.NewReader(slices.Concat([]byte("GIF89a"), inner))).expect(t, twoFiles, nil, "the 6 bytes before")

	spoilt := tarOf(file("first", ""), file("inner.zip", string(inner)))
	spoilt[0]++
	toDcar(t, bytes.NewReader(spoilt)).expect(t, map[string]string{"inner.zip": string(inner)}, archive.ErrDamaged)
}

func TestContentThatGetsNoPathIsNamed(t *testing.T) {
	data := zipOf(zip.FileHeader{Name: "a", Comment: "old"}, zip.FileHeader{Name: "a", Comment: "new"}, zip.FileHeader{Name: "d?", Comment: "text"})
	o := toDcar(t, bytes.NewReader(bytes.ReplaceAll(data, []byte("d?"), []byte("d/"))))
	o.expect(t, map[string]string{"a": "new", "d": ""}, nil, "a later member has too (a)", "the name of a folder (d/)")
}

func TestASymlinkThatCannotBeMadeReachesNoTar(t *testing.T) {
	for _, target := range []string{"", "a\x00b", strings.Repeat("t", 2*format.MaxPath)} {
		symlink := zip.FileHeader{Name: "s", Comment: target}
		symlink.SetMode(fs.ModeSymlink)
		for _, to := range []Target{ToTar, ToZip} {
			o := run(t, bytes.NewReader(zipOf(symlink)), Options{Target: to})
			if !errors.Is(o.err, archive.ErrSkipped) || !strings.Contains(o.warnings, "s: skipped") {
				t.Errorf("%.9q gives %v", target, o.err)
			}
		}
	}
}

func TestAZipWhoseEndIsWipedIsNotEmpty(t *testing.T) {
	wiped := patched(zipOfTwo(), endMark, len(endMark), make([]byte, endSize-len(endMark))...)
	if o := toDcar(t, bytes.NewReader(wiped)); !errors.Is(o.err, archive.ErrDamaged) {
		t.Errorf("got %v", o.err)
	}
}
