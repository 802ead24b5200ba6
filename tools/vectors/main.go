// Command vectors writes the test vectors that testdata/vectors lacks, and lists
// them in its manifest. It changes neither a vector that is there nor what the
// manifest says of it. Run it from the module's root:
//
//	go run ./tools/vectors
package main

import (
	"errors"
	"fmt"
	"io/fs"
	"log"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/antidictionary/dcar/tools/internal/manifest"
)

// A scenario is a vector yet to be made.
type scenario struct {
	name, about string
	slow        bool
	failure     []manifest.Failure
	rule        string
	build       func(*draft)
}

func (s scenario) file() string {
	if len(s.failure) > 0 {
		return "invalid/" + s.name + ".dcar"
	}
	return "valid/" + s.name + ".dcar"
}

func scenarios() []scenario {
	return slices.Concat(validContainers(), validCodecs(), validSpans(), invalidContainers(), invalidCodecs(), linkedScenarios(),
		packingScenarios(), framedScenarios(), deflateScenarios(),
		validXattrs(), invalidXattrs(), validStreams(), badStreams(), validText(), invalidText(), validFrozen(), invalidFrozen(), validReleasePacks(),
		largeSizes(), loneRules(), extremes(), realistic())
}

func main() {
	log.SetFlags(0)
	log.SetPrefix("vectors: ")
	if err := generate(filepath.Join("testdata", "vectors"), scenarios()); err != nil {
		log.Fatal(err)
	}
}

func generate(dir string, scenarios []scenario) error {
	listed, err := manifest.Read(dir)
	if err != nil {
		return err
	}
	byFile := map[string]manifest.Vector{}
	for _, v := range listed {
		byFile[v.File] = v
	}
	for _, s := range scenarios {
		var v manifest.Vector
		if v, err = add(dir, s); err == nil {
			byFile[v.File] = v
		} else if !errors.Is(err, fs.ErrExist) {
			break
		}
		err = nil
	}
	var vectors []manifest.Vector
	for _, file := range slices.Sorted(maps.Keys(byFile)) {
		vectors = append(vectors, byFile[file])
	}
	return errors.Join(err, manifest.Write(dir, vectors))
}

// add writes a scenario's archive. If its file is there, the error is [fs.ErrExist].
func add(dir string, s scenario) (manifest.Vector, error) {
	name := filepath.Join(dir, s.file())
	if _, err := os.Lstat(name); err == nil {
		return manifest.Vector{}, fs.ErrExist
	}
	d := newDraft(s.name)
	s.build(d)
	if !d.ended {
		d.finish()
	}
	if d.err != nil {
		return manifest.Vector{}, fmt.Errorf("%s: %w", s.file(), d.err)
	}
	v := manifest.Vector{File: s.file(), SHA256: manifest.Sum(d.out), About: s.about, Slow: s.slow, Failure: s.failure, Rule: s.rule}
	if len(s.failure) == 0 || s.failure[0] == manifest.Unsafe {
		v.Entries = d.entries
	}
	if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		return v, err
	}
	return v, os.WriteFile(name, d.out, 0o666)
}
