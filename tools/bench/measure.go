package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"time"

	"github.com/cespare/xxhash/v2"
)

// A set is a folder to pack.
type set struct {
	parent, name string
	size         int64
	sums         map[string]uint64 // of the regular files, by path
}

// newSet reads every file, which also brings them into the page cache for the first tool.
func newSet(folder string) (s set, err error) {
	if folder, err = filepath.Abs(folder); err != nil {
		return s, err
	}
	if folder, err = filepath.EvalSymlinks(folder); err != nil {
		return s, err
	}
	s = set{parent: filepath.Dir(folder), name: filepath.Base(folder), sums: map[string]uint64{}}
	buffer := make([]byte, 64<<10)
	err = filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() {
			return err
		}
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer file.Close()
		sum := xxhash.New()
		n, err := io.CopyBuffer(sum, struct{ io.Reader }{file}, buffer)
		s.size += n
		s.sums[path[len(folder):]] = sum.Sum64()
		return err
	})
	if err == nil && s.size == 0 {
		err = fmt.Errorf("%s holds no data", folder)
	}
	return s, err
}

// A cost is the wall time of a script and the peak memory of its largest process.
type cost struct {
	seconds float64
	memory  int64
}

// A result is what one tool made of one set.
type result struct {
	set, tool         string
	original, archive int64
	timed             bool // whether pack and unpack were measured
	pack, unpack      cost
}

type meter struct {
	scratch       string
	threads, runs int
	sizesOnly     bool
}

// measureAll adds to the record each result that it lacks. A tool that fails does not stop the others.
func (m meter) measureAll(ctx context.Context, sets []set, tools []tool, rec *record) error {
	var failures []error
	for i := range len(sets) * len(tools) {
		// Times that will be compared are taken close together. Sizes go tool by
		// tool, so that a slow one can be left to the end.
		s, t := sets[i/len(tools)], tools[i%len(tools)]
		if m.sizesOnly {
			s, t = sets[i%len(sets)], tools[i/len(sets)]
		}
		if old, ok := rec.results.find(s.name, t.name); ok && old.original == s.size && (old.timed || m.sizesOnly) {
			continue
		}
		r, err := m.measure(ctx, s, t)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			failures = append(failures, fmt.Errorf("%s on %s: %w", t.name, s.name, err))
			continue
		}
		log.Printf("%s on %s: %d bytes", t.name, s.name, r.archive)
		if err := rec.add(r); err != nil {
			return err
		}
	}
	return errors.Join(failures...)
}

func (m meter) measure(ctx context.Context, s set, t tool) (best result, err error) {
	for run := range m.runs {
		r, err := m.roundTrip(ctx, s, t)
		if err != nil || m.sizesOnly {
			return r, err
		}
		if run > 0 {
			r.pack = cost{min(r.pack.seconds, best.pack.seconds), max(r.pack.memory, best.pack.memory)}
			r.unpack = cost{min(r.unpack.seconds, best.unpack.seconds), max(r.unpack.memory, best.unpack.memory)}
		}
		best = r
	}
	return best, nil
}

func (m meter) roundTrip(ctx context.Context, s set, t tool) (r result, err error) {
	archive, target := filepath.Join(m.scratch, "archive.bin"), filepath.Join(m.scratch, "out")
	if err := os.MkdirAll(target, 0o700); err != nil {
		return r, err
	}
	defer removeAll(m.scratch)
	env := append(os.Environ(), "SET="+s.name, "ARCHIVE="+archive, "THREADS="+strconv.Itoa(m.threads), "PROGRAM="+t.program)
	pack, err := runScript(ctx, t.pack, s.parent, env)
	if err != nil {
		return r, fmt.Errorf("packing: %w", err)
	}
	info, err := os.Stat(archive)
	if err != nil {
		return r, err
	}
	r = result{set: s.name, tool: t.name, original: s.size, archive: info.Size()}
	if m.sizesOnly {
		return r, nil
	}
	if r.unpack, err = runScript(ctx, t.unpack, target, env); err != nil {
		return r, fmt.Errorf("unpacking: %w", err)
	}
	r.timed, r.pack = true, pack
	restored, err := newSet(filepath.Join(target, s.name))
	if err == nil && !maps.Equal(restored.sums, s.sums) {
		err = errors.New("the files did not come back the same")
	}
	return r, err
}

func runScript(ctx context.Context, script, dir string, env []string) (cost, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, "bash", "-o", "pipefail", "-c", script)
	cmd.Dir, cmd.Env, cmd.Stderr, cmd.WaitDelay = dir, env, &stderr, time.Second
	start := time.Now()
	if err := cmd.Run(); err != nil {
		return cost{}, fmt.Errorf("%w: %s", err, bytes.TrimSpace(stderr.Bytes()))
	}
	return cost{time.Since(start).Seconds(), peakMemory(cmd.ProcessState)}, nil
}

// removeAll also removes read-only folders, which an unpacked tree may have.
func removeAll(folder string) {
	_ = filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() {
			_ = os.Chmod(path, 0o700) // RemoveAll reports what this leaves in its way
		}
		return nil
	})
	if err := os.RemoveAll(folder); err != nil {
		log.Print(err)
	}
}
