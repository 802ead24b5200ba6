package reflate

import (
	"bytes"
	"compress/flate"
	"compress/gzip"
	"errors"
	"io"
	"slices"
	"testing"
)

func gunzip(t testing.TB, ps parts) ([]byte, error) {
	var b bytes.Buffer
	g := NewGunzip(t.Context(), &b, 2)
	err := ps.sendTo(g)
	if err == nil {
		err = g.Close()
	}
	return b.Bytes(), err
}

// checkGunzip checks that a file's parts give what its bytes do, and what compress/gzip does.
func checkGunzip(t testing.TB, file []byte, ps parts) {
	t.Helper()
	got, err := gunzip(t, ps)
	if want, wantErr := gunzip(t, parts{{data: file}}); !bytes.Equal(got, want) || !errors.Is(err, wantErr) {
		t.Fatalf("the parts give %d bytes and %v, and the file %d and %v", len(got), err, len(want), wantErr)
	}
	r, wantErr := gzip.NewReader(bytes.NewReader(file))
	var want []byte
	if wantErr == nil {
		want, wantErr = io.ReadAll(r)
	}
	// compress/gzip is stricter about what follows a member, and laxer about reserved flags.
	if err == nil && (!bytes.Equal(got, want) && !errors.Is(wantErr, gzip.ErrHeader) || errors.Is(wantErr, gzip.ErrChecksum)) ||
		wantErr == nil && !bytes.HasPrefix(want, got) {
		t.Fatalf("%d bytes and %v, where compress/gzip gives %d and %v", len(got), err, len(want), wantErr)
	}
}

func TestGunzip(t *testing.T) {
	text := prose(3, 80_000)
	short, wrongSum := gzipped(text[:500], 6), gzipped(text[:500], 6)
	wrongSum[len(wrongSum)-5]++
	named := slices.Concat([]byte(gzipMagic+"\x1e123456\x02\x00..name\x00comment\x00.."), short[10:])
	// The first member is too odd to be seen through, so the frames are of what lies in its stored block.
	odd, oddContent := oddMember([]byte("a"))
	hiding := func(inner []byte) []byte {
		stream := handMade(0, 1, int(fixed), 2, 0x30+'a', -8, 0xc0+284-280, -8, 31, 5, 0, -5, 0, -7, 1, 1, int(stored), 2)
		stream = append(stream, byte(len(inner)), byte(len(inner)>>8), ^byte(len(inner)), ^byte(len(inner)>>8))
		return member(append(stream, inner...), slices.Concat(oddContent[:1+maxMatch], inner))
	}
	image, archive := png(text[:3000], 500), zipped(text[:900], text[:20_000])
	for _, c := range []struct {
		name       string
		file, want []byte
		err        error
	}{
		{"members", slices.Concat(short, gzipped(nil, 6), gzipped(text[500:], 1)), text, nil},
		{"nested", gzipped(short, flate.NoCompression), short, nil},
		{"every field", named, text[:500], nil},
		{"after an odd member", slices.Concat(odd, short), slices.Concat(oddContent, text[:500]), nil},
		{"hiding a zip", hiding(archive), slices.Concat(oddContent[:1+maxMatch], archive), nil},
		{"hiding a PNG", hiding(image), slices.Concat(oddContent[:1+maxMatch], image), nil},
		{"leftovers", slices.Concat(short, make([]byte, 9), short), text[:500], nil},
		{"wrong checksum", wrongSum, text[:500], ErrGzipDamaged},
		{"cut in the trailer", short[:len(short)-1], text[:500], ErrGzipShort},
		{"cut in a header", slices.Concat(short, short[:5]), text[:500], ErrGzipShort},
		{"zlib", zlibbed(text[:500]), nil, ErrNotGzip},
		{"empty", nil, nil, ErrNotGzip},
	} {
		for _, ps := range []parts{{{data: c.file}}, expand(t, NewExpander(small), c.file)} {
			if got, err := gunzip(t, ps); !errors.Is(err, c.err) || !bytes.Equal(got, c.want) {
				t.Errorf("%s, in %d parts: %d bytes, %v", c.name, len(ps), len(got), err)
			}
		}
	}
}

func TestGunzipGoesOnBetweenFramesAndPlainBytes(t *testing.T) {
	text := prose(4, 70_000)
	file := gzipped(text, 6)
	ps, at := expand(t, NewExpander(Options{MaxContent: 16 << 10}), file), 0
	for i, p := range ps {
		if p.length > 0 {
			mixed := slices.Clone(ps)
			mixed[i] = part{data: file[at:][:p.length]}
			if got, err := gunzip(t, mixed); err != nil || !bytes.Equal(got, text) {
				t.Errorf("with part %d plain: %d bytes, %v", i, len(got), err)
			}
		}
		at += p.length
	}
}

func TestGunzipDoesNotRebuild(t *testing.T) {
	header, unusable := append([]byte(gzipMagic), make([]byte, 7)...), corrections(lastBlock(3, false))
	trailer := member(nil, []byte("content"))[len(header):]
	for _, frame := range [][]byte{
		table(1, 0, 1, 1, int(gzipTrailer), 0, header, 0, unusable, "content"),
		table(1, 0, 1, 2, flagCut, 0, header, 4, flagResumed, 0, 0, 3, 1, 5, unusable, "content", string(trailer)),
	} {
		if got, err := gunzip(t, parts{{frame, 30}}); err != nil || string(got) != "content" {
			t.Errorf("got %q, %v", got, err)
		}
	}
}

type failingWriter struct{}

func (failingWriter) Write([]byte) (int, error) { return 0, io.ErrClosedPipe }

func TestGunzipWritesOnlyContentAndReturnsTheWritersError(t *testing.T) {
	g, file := NewGunzip(t.Context(), failingWriter{}, 1), gzipped([]byte("text"), 6)
	if err := g.Plain(gzipped(nil, 6)); err != nil {
		t.Errorf("an empty member gives %v", err)
	}
	if err := g.Plain(file); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}
