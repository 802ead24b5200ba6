// Package conformance_test holds package archive and the reference decoder to the test
// vectors, and to each other.
package conformance_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/tools/internal/manifest"
)

const vectorDir = "../../testdata/vectors"

var runSlow = flag.Bool("slow", false, "also decode the vectors that are marked slow")

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func readFile(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(name)
	check(t, err)
	return data
}

func allVectors(t *testing.T) []manifest.Vector {
	t.Helper()
	vectors, err := manifest.Read(vectorDir)
	check(t, err)
	if len(vectors) == 0 {
		t.Fatal("the manifest is empty")
	}
	return vectors
}

func pathOf(v manifest.Vector) string { return filepath.Join(vectorDir, v.File) }

func eachVector(t *testing.T, test func(*testing.T, manifest.Vector)) {
	for _, v := range allVectors(t) {
		t.Run(strings.TrimSuffix(v.File, ".dcar"), func(t *testing.T) {
			if v.Slow && !*runSlow {
				t.Skip("needs -slow")
			}
			test(t, v)
		})
	}
}

// eachSource runs test with a way to open the vector as a file, and then as a pipe.
func eachSource(t *testing.T, v manifest.Vector, test func(t *testing.T, open func(archive.Options) *archive.Reader)) {
	t.Run("file", func(t *testing.T) {
		test(t, func(opts archive.Options) *archive.Reader {
			r, err := archive.Open(pathOf(v), opts)
			check(t, err)
			t.Cleanup(func() { check(t, r.Close()) })
			return r
		})
	})
	t.Run("pipe", func(t *testing.T) {
		test(t, func(opts archive.Options) *archive.Reader {
			return archive.NewReader(struct{ io.Reader }{bytes.NewReader(readFile(t, pathOf(v)))}, opts)
		})
	})
}

func isUnsafe(v manifest.Vector) bool { return slices.Contains(v.Failure, manifest.Unsafe) }

// isSound reports whether the vector breaks no rule of the format, safe or not.
func isSound(v manifest.Vector) bool { return len(v.Failure) == 0 || isUnsafe(v) }

// failureOf returns the kind of an error of package archive, or "" for nil.
func failureOf(err error) manifest.Failure {
	_, overLimit := errors.AsType[*archive.LimitError](err)
	switch {
	case err == nil:
		return ""
	case errors.Is(err, archive.ErrNotArchive):
		return manifest.NotArchive
	case errors.Is(err, archive.ErrVersion):
		return manifest.NewerVersion
	case errors.Is(err, codecs.ErrUnknownCodec):
		return manifest.Unsupported
	case errors.Is(err, archive.ErrTruncated):
		return manifest.CutShort
	case overLimit:
		return manifest.Limit
	case errors.Is(err, archive.ErrDamaged):
		return manifest.Invalid
	case errors.Is(err, archive.ErrIncomplete):
		return manifest.Unsafe
	}
	return "of no known kind"
}

func checkFailure(t *testing.T, v manifest.Vector, got manifest.Failure, message string) {
	t.Helper()
	if !slices.Contains(v.Failure, got) && (got != "" || len(v.Failure) > 0) {
		t.Fatalf("%s\nwant failure %q, got %q: %s", v.About, v.Failure, got, message)
	}
}

func unixMode(mode fs.FileMode) string {
	bits := uint32(mode.Perm())
	for special, bit := range map[fs.FileMode]uint32{fs.ModeSetuid: 0o4000, fs.ModeSetgid: 0o2000, fs.ModeSticky: 0o1000} {
		if mode&special != 0 {
			bits |= bit
		}
	}
	return fmt.Sprintf("%04o", bits)
}

// describe returns all that the manifest says of an entry, but for its content.
func describe(e archive.Entry) manifest.Entry {
	described := manifest.Entry{Type: e.Type.String(), Mode: unixMode(e.Mode), Seconds: e.ModTime.Unix(), Nanoseconds: e.ModTime.Nanosecond(), Size: e.Size}
	described.SetNames(e.Path, e.Target)
	if e.Owner != nil {
		described.Owner = &manifest.Owner{UID: e.Owner.UID, GID: e.Owner.GID}
	}
	return described
}

func show(t *testing.T, e manifest.Entry) string {
	t.Helper()
	text, err := json.Marshal(e)
	check(t, err)
	return string(text)
}

func TestManifestListsEveryFileUnchanged(t *testing.T) {
	sums := map[string]string{}
	for _, v := range allVectors(t) {
		sums[v.File] = v.SHA256
	}
	check(t, fs.WalkDir(os.DirFS(vectorDir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || name == "manifest.json" {
			return err
		}
		if want, listed := sums[name]; !listed {
			t.Errorf("%s is not in the manifest", name)
		} else if manifest.Sum(readFile(t, filepath.Join(vectorDir, name))) != want {
			t.Errorf("%s has changed", name)
		}
		delete(sums, name)
		return nil
	}))
	for name := range sums {
		t.Errorf("%s is gone", name)
	}
}

var heading = regexp.MustCompile(`(?m)^#+ (.*)$`)

func TestRulesNameSections(t *testing.T) {
	pages, err := filepath.Glob("../../spec/*.md")
	check(t, err)
	sections := map[string]bool{}
	for _, page := range pages {
		for _, match := range heading.FindAllStringSubmatch(string(readFile(t, page)), -1) {
			sections[filepath.Base(page)+"#"+strings.NewReplacer(".", "", " ", "-").Replace(strings.ToLower(match[1]))] = true
		}
	}
	for _, v := range allVectors(t) {
		if len(v.Failure) > 0 && !sections[v.Rule] {
			t.Errorf("%s: the specification has no section %q", v.File, v.Rule)
		}
	}
}

func TestExampleVectorIsTheHexDump(t *testing.T) {
	var dump []string
	for _, match := range regexp.MustCompile(`(?m)^ *\d+ \| ([0-9a-f ]+?) +\|`).FindAllStringSubmatch(string(readFile(t, "../../spec/format.md")), -1) {
		dump = append(dump, match[1])
	}
	if got, want := fmt.Sprintf("% x", readFile(t, vectorDir+"/valid/example.dcar")), strings.Join(dump, " "); got != want {
		t.Errorf("the vector is\n%s\nbut the dump is\n%s", got, want)
	}
}

func TestVerifyVectors(t *testing.T) {
	eachVector(t, func(t *testing.T, v manifest.Vector) {
		if isSound(v) {
			// Once is enough here, since TestUnpackVectors decodes it from both sources.
			_, err := archive.NewReader(bytes.NewReader(readFile(t, pathOf(v))), archive.Options{}).Verify(t.Context(), archive.VerifyOptions{})
			check(t, err)
			return
		}
		eachSource(t, v, func(t *testing.T, open func(archive.Options) *archive.Reader) {
			_, err := open(archive.Options{}).Verify(t.Context(), archive.VerifyOptions{})
			checkFailure(t, v, failureOf(err), fmt.Sprint(err))
		})
	})
}

func TestListVectors(t *testing.T) {
	eachVector(t, func(t *testing.T, v manifest.Vector) {
		if !isSound(v) {
			t.Skip("a list need not find every fault")
		}
		var want []string
		for _, e := range v.Entries {
			e.SHA256, e.Refused, e.Xattrs = "", false, nil
			want = append(want, show(t, e))
		}
		eachSource(t, v, func(t *testing.T, open func(archive.Options) *archive.Reader) {
			var got []string
			check(t, open(archive.Options{}).List(t.Context(), archive.Selection{}, func(e archive.Entry) error {
				got = append(got, show(t, describe(e)))
				return nil
			}))
			if !slices.Equal(got, want) {
				t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
			}
		})
	})
}
