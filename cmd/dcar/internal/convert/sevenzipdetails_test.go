package convert

import (
	"bytes"
	"errors"
	"hash/crc32"
	"io"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/antidictionary/dcar/archive"
)

// sevenZipProperty returns a property of the files, for a header.
func sevenZipProperty(id byte, data ...[]byte) []byte {
	joined := slices.Concat(data...)
	return append([]byte{id, byte(len(joined))}, joined...)
}

func sevenZipNames(names ...string) []byte {
	data := []byte{0}
	for _, unit := range utf16.Encode([]rune(strings.Join(names, "\x00") + "\x00")) {
		data = little.AppendUint16(data, unit)
	}
	return sevenZipProperty(idName, data)
}

// sevenZipOfAlpha lists some files, and has one stream, whose checksum is that of its block.
func sevenZipOfAlpha(packed string, files byte, properties ...[]byte) []byte {
	return sevenZipWith([]byte(packed), slices.Concat(
		[]byte{idHeader, idArchiveProperties, 0x40, 1, 9, idEnd},
		[]byte{idMainStreams, idPackInfo, 0, 1, idSize, 5, idEnd},
		[]byte{idUnpackInfo, idFolder, 1, 0, 1, 0x11, 0, 1, 1, idCoderSizes, 5, idCRC, 1}, // its coder counts its streams
		little.AppendUint32(nil, crc32.ChecksumIEEE([]byte("alpha"))), []byte{idEnd, idEnd},
		[]byte{idFiles, files}, slices.Concat(properties...), []byte{idEnd, idEnd}))
}

func TestWhatASevenZipHeaderCanSay(t *testing.T) {
	o := toDcar(t, bytes.NewReader(sevenZipOfAlpha("alpha", 4,
		sevenZipNames(`d\caf`+"\uefe9", "folder", "empty", "deleted"),
		sevenZipProperty(idEmptyStream, []byte{0b0111_0000}), sevenZipProperty(idEmptyFile, []byte{0b0110_0000}), sevenZipProperty(idAnti, []byte{0b0010_0000}),
		sevenZipProperty(idModTime, []byte{0, 0b0010_0000, 0}, little.AppendUint64(nil, (1e9-windowsEpoch)*1e7)))))
	o.expect(t, map[string]string{"d/caf\xe9": "alpha", "folder": "", "empty": ""}, archive.ErrSkipped, "deleted: skipped: it marks a deletion")
	if list := entries(t, o.output); list[1].Type != archive.TypeDir || list[2].Type != archive.TypeFile || list[2].ModTime.Unix() != 1e9 {
		t.Errorf("got %+v", list)
	}
	toDcar(t, bytes.NewReader(sevenZipWith(nil, nil))).expect(t, nil, nil)
	run(t, bytes.NewReader(sevenZipOfAlpha("alpha", 1)), Options{Name: "piped.7z"}).expect(t, map[string]string{"piped": "alpha"}, nil)
}

func TestAFileWithoutATimeGetsTheEpoch(t *testing.T) {
	for _, target := range []Target{ToTar, ToZip} {
		output := run(t, bytes.NewReader(sevenZipOfAlpha("alpha", 1)), Options{Target: target}).output
		if e := entries(t, toDcar(t, bytes.NewReader(output)).output)[0]; e.ModTime.Unix() != 0 {
			t.Errorf("target %d: %v", target, e.ModTime)
		}
	}
}

func TestFaultsOfASevenZipAreNamed(t *testing.T) {
	sound := sevenZipOfAlpha("alpha", 1, sevenZipNames("a"))
	for want, data := range map[string][]byte{
		"checksum":                 sevenZipOfAlpha("ALPHA", 1, sevenZipNames("a")),
		"more files than it holds": sevenZipOfAlpha("alpha", 2, sevenZipNames("a", "b")),
		"header is not valid":      sevenZipOfAlpha("alpha", 2, sevenZipNames("a")),
		"lacks its later parts":    sound[:len(sound)-1],
		"first bytes are not":      slices.Concat(sound[:8], []byte{^sound[8]}, sound[9:]),
		"over and over": sevenZipWith([]byte("?"), slices.Concat([]byte{idHeader, idMainStreams, idPackInfo, 0, 1, idSize, 1, idEnd, idUnpackInfo, idFolder, 1, 0, 2},
			[]byte("\x04"+coderAES+"\x04"+coderAES), []byte{1, 0, idCoderSizes, 1, 1, idEnd, idEnd, idFiles, 1, idEnd, idEnd})),
	} {
		if o := toDcar(t, bytes.NewReader(data)); o.err == nil || !strings.Contains(o.err.Error()+o.warnings, want) {
			t.Errorf("got %v, with the warnings %q, want %q", o.err, o.warnings, want)
		}
	}
}

func TestAPassphraseIsAskedForOnlyIfItIsNeeded(t *testing.T) {
	options := Options{Passphrase: func() (string, error) { return "", errors.New("asked") }}
	run(t, bytes.NewReader(sevenZipOf([]byte("alphabeta"), copyCoder)), options).expect(t, twoFiles, nil)
}

func TestABlockThatNeedsTooMuchMemoryStopsTheWorkBeforeAnyOutput(t *testing.T) {
	options := Options{WriteOptions: archive.WriteOptions{Wrap: func(io.Writer) (io.WriteCloser, error) { return nil, errors.New("it has begun") }}}
	if o := run(t, bytes.NewReader(sevenZipOf([]byte("?"), "\x23"+coderPPMd+"\x05\x06\x00\x00\x00\xff")), options); !errors.As(o.err, new(*archive.LimitError)) {
		t.Error(o.err)
	}
}

func TestABlockThatRunsPastTheFileIsLost(t *testing.T) {
	header := sevenZipOfAlpha("alpha", 1, sevenZipNames("a"))[sevenZipStart+5:]
	header = bytes.Replace(header, []byte{idSize, 5}, []byte{idSize, 127}, 1)
	if o := toDcar(t, bytes.NewReader(sevenZipWith([]byte("alpha"), header))); !strings.Contains(o.warnings, "a: lost: the archive is damaged: it is cut short") {
		t.Errorf("got %v, with the warnings %q", o.err, o.warnings)
	}
}

func TestAPanicInTheLibraryIsAnError(t *testing.T) {
	if _, err := io.ReadAll(libraryReader{(*bytes.Reader)(nil)}); err == nil || !strings.Contains(err.Error(), "not valid") {
		t.Error(err)
	}
}
