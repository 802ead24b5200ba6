package filter_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/filter"
)

var small = archive.WriteOptions{Codec: "store", BlockSize: 16 << 10}

func noise(n int) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

func compress(t *testing.T, data []byte) []byte {
	t.Helper()
	var out bytes.Buffer
	w := filter.NewWriterOptions(t.Context(), &out, small)
	if _, err := w.Write(data); errors.Join(err, w.Close()) != nil {
		t.Fatal(err, w.Close())
	}
	return out.Bytes()
}

// archiveOf makes a file of each content. One that fails is withdrawn.
func archiveOf(t *testing.T, contents ...io.Reader) []byte {
	t.Helper()
	var out bytes.Buffer
	w, err := archive.NewWriter(t.Context(), &out, small)
	if err != nil {
		t.Fatal(err)
	}
	for i, content := range contents {
		_ = w.Add(archive.Entry{Path: string(rune('a' + i))}, content)
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func decompress(in io.Reader) ([]byte, error) {
	r, err := filter.NewReader(in)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	return io.ReadAll(r)
}

func TestReader(t *testing.T) {
	large, zeros := noise(50_000), make([]byte, 70_000)
	one, two := compress(t, []byte("one")), compress(t, large)
	for name, c := range map[string]struct {
		in, want []byte
		err      error
	}{
		"empty content":       {in: compress(t, nil)},
		"joined":              {in: slices.Concat(one, two, compress(t, nil), one), want: slices.Concat([]byte("one"), large, []byte("one"))},
		"padded":              {in: slices.Concat(one, zeros), want: []byte("one")},
		"padded and joined":   {in: slices.Concat(one, zeros[:3], one, zeros[:1]), want: []byte("oneone")},
		"compressed twice":    {in: compress(t, one), want: one},
		"leftovers":           {slices.Concat(one, zeros, []byte("x")), []byte("one"), archive.ErrDamaged},
		"a cut second stream": {slices.Concat(one, one[:20]), []byte("one"), archive.ErrTruncated},
		"a damaged signature": {slices.Concat([]byte("x"), one[1:]), []byte("one"), archive.ErrDamaged},
		"no input":            {err: archive.ErrNotArchive},
		"only zeros":          {in: zeros, err: archive.ErrNotArchive},
		"foreign":             {in: []byte("\x1f\x8b\x08 and so on"), err: archive.ErrNotArchive},
		"encrypted":           {in: []byte("age-encryption.org/v1\n-> X25519"), err: filter.ErrEncrypted},
		"armored":             {in: []byte("-----BEGIN AGE ENCRYPTED FILE-----\n"), err: filter.ErrEncrypted},
		"two files":           {in: archiveOf(t, strings.NewReader(""), strings.NewReader("b")), err: filter.ErrSeveralFiles},
	} {
		for _, in := range []io.Reader{bytes.NewReader(c.in), iotest.HalfReader(bytes.NewReader(c.in))} {
			if got, err := decompress(in); !errors.Is(err, c.err) || !bytes.Equal(got, c.want) {
				t.Errorf("%s, from a %T: %d bytes, %v", name, in, len(got), err)
			}
		}
	}
}

func TestWhatIsNotWholeNeverEndsWell(t *testing.T) {
	failure, one := errors.New("the disk failed"), compress(t, []byte("one"))
	withdrawn := archiveOf(t, io.MultiReader(bytes.NewReader(noise(5<<20)), iotest.ErrReader(failure)))
	inputs := [][]byte{withdrawn, slices.Concat(one, withdrawn)}
	for cut := 1; cut < len(one); cut += 3 {
		inputs = append(inputs, one[:cut], slices.Concat(one[:cut], one), slices.Concat(one, one[:cut]))
	}
	for i, in := range inputs {
		for _, r := range []io.Reader{bytes.NewReader(in), bytes.NewBuffer(in)} {
			if _, err := decompress(r); err == nil {
				t.Errorf("input %d, from a %T, passes", i, r)
			}
		}
	}
	if _, err := decompress(io.MultiReader(bytes.NewReader(one), iotest.ErrReader(failure))); !errors.Is(err, failure) {
		t.Errorf("a failure after the stream gives %v", err)
	}
}

func TestDamageIsPlacedInTheWholeInput(t *testing.T) {
	one := compress(t, []byte("one"))
	var end int64
	r, err := filter.NewReaderOptions(t.Context(), bytes.NewReader(slices.Concat(one, one[:30])), archive.Options{Warn: func(w archive.Warning) {
		if damage, ok := errors.AsType[*archive.DamageError](w.Err); ok {
			end = damage.End
		}
	}})
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	if _, err := io.ReadAll(r); err == nil || end != int64(len(one)+30) {
		t.Errorf("%v, at %d", err, end)
	}
}

func TestCloseEndsAReaderWhoseInputStalls(t *testing.T) {
	in, feed := io.Pipe()
	go feed.Write(compress(t, noise(50_000))[:40_000]) //nolint:errcheck // the rest never comes
	r, err := filter.NewReader(in)
	if err != nil {
		t.Fatal(err)
	}
	r.Close()
	if _, err := r.Read(make([]byte, 1)); !errors.Is(err, fs.ErrClosed) {
		t.Errorf("a read after Close gives %v", err)
	}
}

type panicking struct{}

func (panicking) Read([]byte) (int, error)  { panic("given up") }
func (panicking) Write([]byte) (int, error) { panic("given up") }

func TestAPanicReachesTheCaller(t *testing.T) {
	panics := func(name string, call func()) {
		defer func() {
			if got := recover(); got != "given up" {
				t.Errorf("%s: recovered %v", name, got)
			}
		}()
		call()
	}
	w := filter.NewWriter(panicking{})
	panics("Close", func() { w.Close() })
	if w.Close() == nil {
		t.Error("a second Close calls the output whole")
	}
	w = filter.NewWriterOptions(t.Context(), panicking{}, small)
	defer w.Close()
	panics("Write", func() { _, _ = io.Copy(w, rand.NewChaCha8([32]byte{})) })

	r, err := filter.NewReader(io.MultiReader(bytes.NewReader(compress(t, noise(50_000))[:40_000]), panicking{}))
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	panics("Read", func() { _, _ = io.ReadAll(r) })
}

func TestWriterReportsFailure(t *testing.T) {
	if err := filter.NewWriterOptions(t.Context(), io.Discard, archive.WriteOptions{Codec: "none"}).Close(); !errors.Is(err, archive.ErrOption) {
		t.Errorf("an unknown codec gives %v", err)
	}
	gone, out := io.Pipe()
	gone.Close()
	w := filter.NewWriterOptions(t.Context(), out, small)
	if err := w.Close(); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("a closed output gives %v", err)
	}
	if _, err := w.Write([]byte("late")); !errors.Is(err, fs.ErrClosed) {
		t.Errorf("a write after Close gives %v", err)
	}

	ctx, giveUp := context.WithCancel(t.Context())
	var partial bytes.Buffer
	w = filter.NewWriterOptions(ctx, &partial, small)
	_, _ = w.Write(noise(100_000))
	giveUp()
	closeErr := w.Close()
	if _, err := decompress(&partial); err == nil || !errors.Is(closeErr, context.Canceled) {
		t.Errorf("after giving up, Close gives %v and reading %v", closeErr, err)
	}
}
