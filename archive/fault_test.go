package archive_test

import (
	"context"
	"errors"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/internal/disk"
)

// intercept calls fault before each change to the disk, for the rest of the test.
func intercept(t *testing.T, fault func(operation string) error) {
	disk.Fault.Store(&fault)
	t.Cleanup(func() { disk.Fault.Store(nil) })
}

// atEveryStep runs attempt once for each of its changes to the disk, with a full
// disk at that change, and once more with its context cancelled there. The attempt
// is given a way to ask what error, if any, it was dealt.
func atEveryStep(t *testing.T, attempt func(ctx context.Context, dealt func() error)) {
	for _, failure := range []error{syscall.ENOSPC, context.Canceled} {
		for step, struck := int64(1), true; struck; step++ {
			ctx, cancel := context.WithCancel(t.Context())
			var calls atomic.Int64
			intercept(t, func(string) error {
				if calls.Add(1) != step {
					return nil
				}
				if errors.Is(failure, context.Canceled) {
					cancel()
					return nil
				}
				return failure
			})
			attempt(ctx, func() error {
				if struck = calls.Load() >= step; struck {
					return failure
				}
				return nil
			})
			if cancel(); !struck && step < 8 {
				t.Fatalf("only %d steps were tried", step)
			}
		}
	}
}

func TestPackFailingAtEveryStep(t *testing.T) {
	source := plant(t, numbered(5, 5000))
	opts := archive.PackOptions{WriteOptions: stored(5000), Dir: source, Overwrite: true}
	opts.Recovery = 5
	whole := files{"a.dcar": string(packAll(t, source, opts.WriteOptions))}
	atEveryStep(t, func(ctx context.Context, dealt func() error) {
		dir := plant(t, files{"a.dcar": "old"})
		_, err := archive.PackFile(ctx, filepath.Join(dir, "a.dcar"), []string{"."}, opts)
		if err == nil && !errors.Is(dealt(), syscall.ENOSPC) {
			wantFiles(t, harvest(t, dir), whole)
			return
		}
		wantError(t, err, dealt())
		wantFiles(t, harvest(t, dir), files{"a.dcar": "old"})
	})
}

func TestUnpackFailingAtEveryStep(t *testing.T) {
	content := files{"d/new": "new", "d/new-spanning": noise(1, 250), "replaced": "new", "replaced-spanning": noise(2, 250)}
	before := files{"other": "other", "replaced": "old", "replaced-spanning": "old"}
	data := packAll(t, plant(t, content), stored(100))
	atEveryStep(t, func(ctx context.Context, dealt func() error) {
		dir := plant(t, before)
		_, err := asPipe(data, archive.Options{}).Unpack(ctx, dir, archive.UnpackOptions{Overwrite: true})
		if failure := dealt(); err != nil || errors.Is(failure, syscall.ENOSPC) {
			wantError(t, err, failure)
		}
		got, want := harvest(t, dir), maps.Clone(before)
		for path, data := range content {
			if err == nil || got[path] == data {
				want[path] = data
			}
		}
		wantFiles(t, got, want)
	})
}

// Up to the rename, a kill would leave nothing under the final name.
func TestArchiveIsSyncedBeforeItIsNamed(t *testing.T) {
	source, dir := plant(t, numbered(3, 5000)), t.TempDir()
	var steps []string
	intercept(t, func(operation string) error {
		steps = append(steps, operation)
		if found, _ := filepath.Glob(filepath.Join(dir, "a.dcar")); found != nil {
			t.Errorf("the archive has its name before the %s", operation)
		}
		return nil
	})
	_, err := archive.PackFile(t.Context(), filepath.Join(dir, "a.dcar"), []string{source}, archive.PackOptions{WriteOptions: stored(5000)})
	if got := strings.Join(slices.Compact(steps), " "); err != nil || got != "create write sync close rename" {
		t.Errorf("the steps were %s; error: %v", got, err)
	}
}

func TestAClosedPipeIsAnError(t *testing.T) {
	r, w := io.Pipe()
	check(t, r.Close())
	_, err := archive.Pack(t.Context(), w, []string{plant(t, files{"f": "x"})}, archive.PackOptions{})
	wantError(t, err, io.ErrClosedPipe)
	wantError(t, asFile(linked(t), archive.Options{}).Cat(t.Context(), w, "d/long"), io.ErrClosedPipe)
}

func TestCancellingWhileBlockedOnAPipe(t *testing.T) {
	data := linked(t)
	for name, call := range map[string]func(context.Context, io.Reader, io.Writer) error{
		"pack from it": func(ctx context.Context, r io.Reader, _ io.Writer) error {
			_, err := archive.Pack(ctx, io.Discard, []string{"-"}, archive.PackOptions{Stdin: r})
			return err
		},
		"pack into it": func(ctx context.Context, _ io.Reader, w io.Writer) error {
			_, err := archive.Pack(ctx, w, []string{"-"}, archive.PackOptions{Stdin: strings.NewReader(noise(1, 9000))})
			return err
		},
		"verify it": func(ctx context.Context, r io.Reader, _ io.Writer) error {
			_, err := archive.NewReader(r, archive.Options{}).Verify(ctx, archive.VerifyOptions{})
			return err
		},
		"cat into it": func(ctx context.Context, _ io.Reader, w io.Writer) error {
			return asFile(data, archive.Options{}).Cat(ctx, w, "d/long")
		},
	} {
		synctest.Test(t, func(t *testing.T) {
			r, w := io.Pipe()
			ctx, cancel := context.WithCancel(t.Context())
			go func() {
				synctest.Wait()
				cancel()
			}()
			if err := call(ctx, r, w); !errors.Is(err, context.Canceled) {
				t.Errorf("%s: %v", name, err)
			}
			check(t, r.Close())
		})
	}
}
