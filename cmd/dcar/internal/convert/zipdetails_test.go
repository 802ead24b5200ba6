package convert

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/antidictionary/dcar/archive"
)

func extraField(id uint16, data ...[]byte) []byte {
	joined := slices.Concat(data...)
	return append(little.AppendUint16(little.AppendUint16(nil, id), uint16(len(joined))), joined...)
}

func TestWhatTheExtraFieldsOfAZipSay(t *testing.T) {
	const seconds = 1e9
	unix := little.AppendUint32(nil, seconds)
	windows := little.AppendUint64([]byte(windowsTimesStart), (seconds-windowsEpoch)*1e7)
	for name, c := range map[string]struct {
		extra   []byte
		hasTime bool
		owner   *archive.Owner
	}{
		"the times of Windows":     {extraField(fieldWindowsTimes, windows, make([]byte, 16)), true, nil},
		"the times of old Unix":    {extraField(fieldOldUnix, make([]byte, 4), unix), true, nil},
		"a field that is cut":      {extraField(fieldOldUnix, make([]byte, 4), unix)[:9], false, nil},
		"an owner":                 {extraField(fieldOwner, []byte{1, 1, 7, 2, 0, 1}), false, &archive.Owner{UID: 7, GID: 256}},
		"an owner without a group": {extraField(fieldOwner, []byte{1, 1, 7, 4, 0}), false, nil},
	} {
		e := entries(t, toDcar(t, bytes.NewReader(zipOf(zip.FileHeader{Name: "a", Extra: c.extra}))).output)[0]
		if (e.ModTime.Unix() == seconds) != c.hasTime || !reflect.DeepEqual(e.Owner, c.owner) {
			t.Errorf("%s: got %+v", name, e)
		}
	}
}

func TestZip64FieldsStandForTheNumbersOfAMember(t *testing.T) {
	data := zipOf(zip.FileHeader{Name: "a", Comment: "alpha", Extra: extraField(fieldZip64, little.AppendUint64(nil, 5), little.AppendUint64(nil, 5))})
	toDcar(t, bytes.NewReader(patched(data, centralMark, 20, bytes.Repeat([]byte{0xff}, 8)...))).expect(t, map[string]string{"a": "alpha"}, nil)

	e := zipEntry{part: math.MaxUint16}
	e.widen(little.AppendUint32(nil, 70_000))
	if e.part != 70_000 {
		t.Errorf("it is in part %d", e.part)
	}
}

func TestFaultsOfAZipAreNamed(t *testing.T) {
	commented := append(patched(zipOfTwo(), endMark, 20, 2), "hi"...)
	toDcar(t, bytes.NewReader(commented)).expect(t, twoFiles, nil, "the archive's comment", "comments (a and 1 more)")
	toDcar(t, bytes.NewReader(patched(zipOfTwo(), endMark, 10, 3))).expect(t, twoFiles, archive.ErrDamaged)
	toDcar(t, bytes.NewReader(patched(zipOfTwo(), localMark, 0, 'X'))).expect(t, map[string]string{"a": "alpha"}, archive.ErrDamaged, "not where the list")
	if o := toDcar(t, bytes.NewReader(patched(patched(zipOfTwo(), localMark, 0, 'X'), endMark, 4, 1))); !errors.Is(o.err, errZipPart) || !strings.Contains(o.err.Error(), "pipe") {
		t.Errorf("a part without a name gives %v", o.err)
	}
}

func TestAZipInPartsWithCapitals(t *testing.T) {
	o := run(t, bytes.NewReader(patched(patched(zipOfTwo(), localMark, 0, 'X'), endMark, 4, 1)), Options{Name: filepath.Join(t.TempDir(), "SET.ZIP")})
	if o.err == nil || !strings.Contains(o.err.Error(), "SET.Z01 is missing") {
		t.Error(o.err)
	}
}

func TestABackslashIsPartOfANameThatHasSlashes(t *testing.T) {
	toDcar(t, bytes.NewReader(zipOf(zip.FileHeader{Name: `d/a\b`}))).expect(t, map[string]string{`d/a\b`: ""}, nil)
}

func TestAZipKeepsOwnersAndFineTimes(t *testing.T) {
	when := time.Unix(1e9, 1200)
	in := tarOf(item{Header: tar.Header{Name: "a", Uid: 12, Gid: 34, ModTime: when, Format: tar.FormatPAX, PAXRecords: map[string]string{schilyXattr + "user.a": "1"}}})
	zipped := run(t, bytes.NewReader(in), Options{Target: ToZip, Xattrs: true})
	e := entries(t, toDcar(t, bytes.NewReader(zipped.output)).output)[0]
	if !e.ModTime.Equal(when) || !reflect.DeepEqual(e.Owner, &archive.Owner{UID: 12, GID: 34}) || !strings.Contains(zipped.warnings, "zip has no place") {
		t.Errorf("got %+v, with the warnings %q", e, zipped.warnings)
	}
}

func TestAZip64RecordCountsOnlyWithItsLocator(t *testing.T) {
	text := end64Mark + strings.Repeat("x", end64Size+locatorSize-len(end64Mark)) // as a comment, it lies where the record would
	toDcar(t, bytes.NewReader(zipOf(zip.FileHeader{Name: "a", Comment: text}))).expect(t, map[string]string{"a": text}, nil)
}

func TestAZipWhoseListIsInAMissingPart(t *testing.T) {
	data := zipOfTwo()
	last := patched(data[len(data)-endSize:], endMark, 4, 1)
	if o := run(t, bytes.NewReader(last), Options{Name: filepath.Join(t.TempDir(), "set.zip")}); !errors.Is(o.err, errZipPart) {
		t.Error(o.err)
	}
}

// A failingFile cannot be read at one offset.
type failingFile struct {
	*bytes.Reader
	offset int64
}

func (f failingFile) ReadAt(p []byte, offset int64) (int, error) {
	if offset <= f.offset && f.offset < offset+int64(len(p)) {
		return 0, &fs.PathError{Op: "read", Err: fs.ErrPermission}
	}
	return f.Reader.ReadAt(p, offset)
}

func TestALargeMemberInTwoParts(t *testing.T) {
	const size, split = 12 * bufferSize, 2 * bufferSize
	text := strings.Repeat("x", size)
	data, name := rawZip(methodStore, []byte(text), text), filepath.Join(t.TempDir(), "set")
	directory := little.AppendUint32(nil, uint32(bytes.Index(data, []byte(centralMark))-split))
	last := patched(patched(data[split:], endMark, 4, 1, 0, 1, 0), endMark, 16, directory...)
	check(os.WriteFile(name+".z01", data[:split], 0o600))
	run(t, bytes.NewReader(last), Options{Name: name + ".zip"}).expect(t, map[string]string{"a": text}, nil)

	for offset, data := range map[int][]byte{bufferSize: last, len(data) - 1: data} {
		failing := io.NewSectionReader(failingFile{bytes.NewReader(data), int64(offset)}, 0, int64(len(data)))
		if o := run(t, failing, Options{Name: name + ".zip"}); !errors.Is(o.err, fs.ErrPermission) || errors.Is(o.err, archive.ErrDamaged) {
			t.Errorf("a failure to read at %d gives %v", offset, o.err)
		}
	}
}
