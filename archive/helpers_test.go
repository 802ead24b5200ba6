package archive_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/format"
)

// files holds contents by path.
type files map[string]string

func (f files) paths() []string {
	return slices.Sorted(maps.Keys(f))
}

// failer is what testing.T, testing.F and rapid.T share.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

func check(t failer, err error) {
	t.Helper()
	if err != nil {
		t.Fatalf("%v", err)
	}
}

func wantError(t failer, err error, targets ...error) {
	t.Helper()
	for _, target := range targets {
		if !errors.Is(err, target) {
			t.Fatalf("got the error %q, want %q", err, target)
		}
	}
}

func wantFiles(t failer, got, want files) {
	t.Helper()
	if !maps.Equal(got, want) {
		t.Fatalf("got the files %q, want %q, or their contents differ", got.paths(), want.paths())
	}
}

func noise(seed byte, n int) string {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(data)
	return string(data)
}

func prose(seed uint64, n int) string {
	words, random := strings.Fields("no word of the antidictionary occurs in a text that it describes"), rand.New(rand.NewPCG(seed, 0))
	var b strings.Builder
	for b.Len() < n {
		b.WriteString(words[random.IntN(len(words))] + " ")
	}
	return b.String()[:n]
}

func stored(blockSize int64) archive.WriteOptions {
	return archive.WriteOptions{Codec: "store", BlockSize: blockSize}
}

// write returns an archive of the files, in order of path.
func write(t testing.TB, opts archive.WriteOptions, content files) []byte {
	t.Helper()
	var out bytes.Buffer
	w, err := archive.NewWriter(t.Context(), &out, opts)
	check(t, err)
	for _, path := range content.paths() {
		check(t, w.Add(archive.Entry{Path: path, Mode: 0o644, Size: int64(len(content[path]))}, strings.NewReader(content[path])))
	}
	check(t, w.Close())
	return out.Bytes()
}

// A log collects warnings.
type log []archive.Warning

func (l *log) options() archive.Options {
	return archive.Options{Warn: func(w archive.Warning) { *l = append(*l, w) }}
}

func (l *log) paths(kind archive.WarningKind) (paths []string) {
	for _, w := range *l {
		if w.Kind == kind {
			paths = append(paths, filepath.ToSlash(w.Path))
		}
	}
	return paths
}

func (l *log) want(t failer, kind archive.WarningKind, paths ...string) {
	t.Helper()
	if !slices.Equal(l.paths(kind), paths) {
		t.Fatalf("want warnings of the kind %q for %q, got %q", kind, paths, *l)
	}
}

// An opener makes a reader with or without random access.
type opener func(data []byte, opts archive.Options) *archive.Reader

func asFile(data []byte, opts archive.Options) *archive.Reader {
	return archive.NewReader(bytes.NewReader(data), opts)
}

func asPipe(data []byte, opts archive.Options) *archive.Reader {
	return archive.NewReader(bytes.NewBuffer(data), opts)
}

func bothWays(t *testing.T, test func(t *testing.T, open opener)) {
	t.Helper()
	t.Run("file", func(t *testing.T) { test(t, asFile) })
	t.Run("pipe", func(t *testing.T) { test(t, asPipe) })
}

// walk returns the files that can be read to their end.
func walk(t testing.TB, r *archive.Reader, patterns ...string) (files, error) {
	got := files{}
	return got, r.Walk(t.Context(), archive.Selection{Patterns: patterns}, func(e archive.Entry, content io.Reader) error {
		data, err := io.ReadAll(content)
		if err == nil && e.Type == archive.TypeFile {
			got[e.Path] = string(data)
		}
		return err
	})
}

func list(t testing.TB, r *archive.Reader) (entries []archive.Entry, err error) {
	err = r.List(t.Context(), archive.Selection{}, func(e archive.Entry) error {
		entries = append(entries, e)
		return nil
	})
	return entries, err
}

func verify(t testing.TB, r *archive.Reader, quick bool) error {
	_, err := r.Verify(t.Context(), archive.VerifyOptions{Quick: quick})
	return err
}

// plant makes a folder with the files in it.
func plant(t testing.TB, content files) string {
	t.Helper()
	dir := t.TempDir()
	for path, data := range content {
		check(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, path)), 0o755))
		check(t, os.WriteFile(filepath.Join(dir, path), []byte(data), 0o644))
	}
	return dir
}

// harvest returns the regular files under dir.
func harvest(t testing.TB, dir string) files {
	t.Helper()
	got := files{}
	check(t, filepath.WalkDir(dir, func(path string, d fs.DirEntry, err error) error {
		if err != nil || !d.Type().IsRegular() {
			return err
		}
		data, err := os.ReadFile(path)
		got[filepath.ToSlash(path[len(dir)+1:])] = string(data)
		return err
	}))
	return got
}

func pack(t testing.TB, opts archive.PackOptions, paths ...string) ([]byte, error) {
	var out bytes.Buffer
	_, err := archive.Pack(t.Context(), &out, paths, opts)
	return out.Bytes(), err
}

func packAll(t testing.TB, dir string, opts archive.WriteOptions) []byte {
	t.Helper()
	data, err := pack(t, archive.PackOptions{WriteOptions: opts, Dir: dir}, ".")
	check(t, err)
	return data
}

// recordsOf returns a sound archive's records of one kind.
func recordsOf(t testing.TB, data []byte, kind format.Kind) (found []records.Record) {
	t.Helper()
	for scanner := records.NewScanner(bytes.NewReader(data)); ; {
		record, err := scanner.Next(true)
		if errors.Is(err, io.EOF) {
			return found
		}
		if check(t, err); record.Kind == kind {
			found = append(found, record)
		}
	}
}

func storedBlock(data string) format.Block {
	return format.Block{Length: len(data), Sum: xxhash.Sum64String(data), Payload: []byte(data)}
}

// unitOf returns the records for rows and their block, whatever they say.
func unitOf(block format.Block, rows ...format.Entry) []records.Sealed {
	table, sums := format.AppendTable(nil, rows)
	catalog := format.Catalog{Length: block.Length, Mode: block.Mode, Sums: sums, Table: storedBlock(string(table))}
	sealed := []records.Sealed{records.Seal(format.KindCatalog, catalog.Append(nil))}
	if sealed[0].BlockLength = block.Length; block.Length > 0 {
		sealed = append(sealed, records.Seal(format.KindBlock, block.AppendHead(nil), block.Payload))
	}
	return sealed
}

// craft returns an archive of records that no Writer need have written.
func craft(t testing.TB, units ...[]records.Sealed) []byte {
	t.Helper()
	var out bytes.Buffer
	w := records.NewWriter(&out, nil)
	check(t, w.Write(slices.Concat(units...)...))
	check(t, w.Close())
	return out.Bytes()
}

// numbered returns count files of random bytes.
func numbered(count, size int) files {
	content := files{}
	for i := range count {
		content[fmt.Sprintf("f%03d", i)] = noise(byte(i), size)
	}
	return content
}

func flipped(data []byte, at int64) []byte {
	data = slices.Clone(data)
	data[at] ^= 0x10
	return data
}
