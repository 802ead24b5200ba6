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

type result struct {
	tool              tool
	original, archive int64
	pack, unpack      cost
}

type meter struct {
	scratch, dcar string
	threads, runs int
}

func (m meter) measure(ctx context.Context, s set, t tool) (best result, err error) {
	for run := range m.runs {
		r, err := m.roundTrip(ctx, s, t)
		if err != nil {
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
	env := append(os.Environ(), "SET="+s.name, "ARCHIVE="+archive, "THREADS="+strconv.Itoa(m.threads), "DCAR="+m.dcar, "CODEC="+t.codec)
	if r.pack, err = runScript(ctx, t.pack, s.parent, env); err != nil {
		return r, fmt.Errorf("packing: %w", err)
	}
	info, err := os.Stat(archive)
	if err != nil {
		return r, err
	}
	if r.unpack, err = runScript(ctx, t.unpack, target, env); err != nil {
		return r, fmt.Errorf("unpacking: %w", err)
	}
	r.tool, r.original, r.archive = t, s.size, info.Size()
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
