// The 32-bit tests may run under QEMU, where the exit of a child process crashes Go's runtime.
//go:build !386

package conformance_test

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/tools/internal/manifest"
	"github.com/antidictionary/dcar/tools/internal/sample"
)

// A refdecoder is the path of the reference decoder's binary.
type refdecoder string

func buildRefdecoder(t *testing.T) refdecoder {
	t.Helper()
	// Listing the sources makes go test run again when one of them changes.
	_, err := os.ReadDir("../../spec/refdecoder")
	check(t, err)
	binary := filepath.Join(t.TempDir(), "refdecoder")
	goTool(t, "build", "-buildvcs=false", "-o", binary, "../../spec/refdecoder")
	return refdecoder(binary)
}

func goTool(t *testing.T, args ...string) string {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), "go", args...).CombinedOutput()
	if err != nil {
		t.Fatalf("go %s: %v\n%s", strings.Join(args, " "), err, out)
	}
	return string(out)
}

var verdictLine = regexp.MustCompile(`(?:^|\n)refdecoder: ([a-z-]+): .*\n$`)

// unpack returns the kind of failure, or "" if there is none, and all that was said.
func (r refdecoder) unpack(t *testing.T, name, dir string) (manifest.Failure, string) {
	t.Helper()
	var stderr strings.Builder
	command := exec.CommandContext(t.Context(), string(r), name, dir)
	command.Stderr = &stderr
	err := command.Run()
	if err == nil {
		return "", stderr.String()
	}
	verdict := verdictLine.FindStringSubmatch(stderr.String())
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || exit.ExitCode() != 1 || verdict == nil {
		t.Fatalf("%v, with no verdict:\n%s", err, &stderr)
	}
	return manifest.Failure(verdict[1]), stderr.String()
}

func TestRefdecoderSharesNoCode(t *testing.T) {
	const inModule = "{{if and .Module .Module.Main}}{{.ImportPath}}{{end}}"
	if got := strings.Fields(goTool(t, "list", "-deps", "-f", inModule, "../../spec/refdecoder")); len(got) != 1 || !strings.HasSuffix(got[0], "/spec/refdecoder") {
		t.Errorf("of this module, refdecoder is built from %q", got)
	}
}

func TestDecodersAgreeOnGeneratedArchives(t *testing.T) {
	ref := buildRefdecoder(t)
	for seed, spec := range []string{
		"store", "static", "static:coder=erase", "extended", "extended:depth=2", "dynamic", "dynamic:coder=paper",
		"dynamic:depth=12,edges=3000", "mixed:level=1", "mixed:level=2", "mixed:level=3", "streams", "streams:code=frozen", codecs.Auto,
	} {
		t.Run(spec, func(t *testing.T) { compareDecoders(t, ref, sample.New(uint64(seed)), spec) })
	}
}

// compareDecoders holds both decoders to what was packed, and so to each other.
func compareDecoders(t *testing.T, ref refdecoder, source sample.Source, spec string) {
	packed, entries := generate(t, source, spec)
	name := filepath.Join(t.TempDir(), "generated.dcar")
	check(t, os.WriteFile(name, packed, 0o600))

	ours, theirs := newSite(t), newSite(t)
	used := map[string]bool{}
	r := archive.NewReader(bytes.NewReader(packed), archive.Options{Visit: func(e archive.Entry) { used[e.Codec] = true }})
	_, err := r.Unpack(t.Context(), ours.dir, archive.UnpackOptions{})
	check(t, err)
	if codec, _, _ := strings.Cut(spec, ":"); codec != codecs.Auto && !used[codec] {
		t.Errorf("no block was coded with %s", codec)
	}
	if failure, message := ref.unpack(t, name, theirs.dir); failure != "" {
		t.Fatal(message)
	}
	checkTree(t, ours, entries, latitude{})
	checkTree(t, theirs, entries, latitude{owners: true})
}

// generate packs a made-up tree, in blocks that cut through its files.
func generate(t *testing.T, source sample.Source, spec string) (packed []byte, entries []manifest.Entry) {
	t.Helper()
	var out bytes.Buffer
	w, err := archive.NewWriter(t.Context(), &out, archive.WriteOptions{
		Codec: spec, BlockSize: int64(8000 + source.IntN(16_000)), Recovery: float64(5 * source.IntN(2)),
	})
	check(t, err)
	add := func(e archive.Entry, content []byte) {
		e.ModTime, e.Size = time.Unix(int64(source.Int32()), int64(source.IntN(1e9))), int64(len(content))
		if e.Mode |= fs.FileMode(0o700 + source.IntN(0o100)); source.IntN(2) == 0 {
			e.Owner = &archive.Owner{UID: source.Uint32N(60_000), GID: source.Uint32N(60_000)}
		}
		check(t, w.Add(e, bytes.NewReader(content)))
		described := describe(e)
		if e.Type == archive.TypeFile {
			described.SHA256 = manifest.Sum(content)
		}
		entries = append(entries, described)
	}
	add(archive.Entry{Path: "tree", Type: archive.TypeDir}, nil)
	records := func(n int) []byte { return source.Records(n, 1+source.IntN(20)) }
	kinds := []func(int) []byte{source.Text, source.DNA, source.Calls, source.Noise, records, source.Text}
	for _, kind := range source.Perm(len(kinds)) {
		add(archive.Entry{Path: fmt.Sprint("tree/", kind)}, kinds[kind](2000+source.IntN(6000)))
	}
	add(archive.Entry{Path: "tree/empty"}, nil)
	add(archive.Entry{Path: "tree/hard", Type: archive.TypeHardLink, Target: "tree/1"}, nil)
	add(archive.Entry{Path: "tree/soft", Type: archive.TypeSymlink, Target: "2", Mode: 0o777}, nil)
	add(archive.Entry{Path: "tree/pipe", Type: archive.TypeFIFO}, nil)
	check(t, w.Close())
	return out.Bytes(), entries
}
