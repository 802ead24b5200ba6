package archive_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"path/filepath"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/format"
)

// streamCalls returns the calls that use a caller's reader or writer.
func streamCalls(t *testing.T) map[string]func(context.Context, io.ReadWriter) error {
	data, dir := linked(t), t.TempDir()
	return map[string]func(context.Context, io.ReadWriter) error{
		"pack from it": func(ctx context.Context, end io.ReadWriter) error {
			_, err := archive.Pack(ctx, io.Discard, []string{"-"}, archive.PackOptions{Stdin: end})
			return err
		},
		"pack into it": func(ctx context.Context, end io.ReadWriter) error {
			_, err := archive.Pack(ctx, end, []string{"-"}, archive.PackOptions{Stdin: strings.NewReader(noise(1, 9000))})
			return err
		},
		"cat into it": func(ctx context.Context, end io.ReadWriter) error {
			return asFile(data, archive.Options{}).Cat(ctx, end, "d/long")
		},
		"repair into it": func(ctx context.Context, end io.ReadWriter) error {
			_, err := asFile(data, archive.Options{}).Repair(ctx, end)
			return err
		},
		"unpack from it": func(ctx context.Context, end io.ReadWriter) error {
			_, err := archive.NewReader(end, archive.Options{}).Unpack(ctx, dir, archive.UnpackOptions{})
			return err
		},
	}
}

// A funcEnd reads and writes by calling itself.
type funcEnd func(p []byte) (int, error)

func (fn funcEnd) Read(p []byte) (int, error)  { return fn(p) }
func (fn funcEnd) Write(p []byte) (int, error) { return fn(p) }

func TestACancelledCallHasFinishedWithItsStreamAndReturnsTheContextsError(t *testing.T) {
	for name, call := range streamCalls(t) {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithCancelCause(t.Context())
			var busy atomic.Bool
			err := call(ctx, funcEnd(func([]byte) (int, error) {
				busy.Store(true)
				defer busy.Store(false)
				cancel(archive.ErrDamaged)
				time.Sleep(time.Minute)
				return 0, context.Cause(ctx) // as the body of an HTTP response does
			}))
			if busy.Load() || !errors.Is(err, context.Canceled) || errors.Is(err, archive.ErrDamaged) {
				t.Errorf("%s: %v; still in use: %v", name, err, busy.Load())
			}
		})
	}
}

func TestADeadlineCutsABlockedCallShort(t *testing.T) {
	for name, call := range streamCalls(t) {
		synctest.Test(t, func(t *testing.T) {
			near, far := net.Pipe()
			defer far.Close()
			ctx, cancel := context.WithTimeoutCause(t.Context(), time.Second, archive.ErrDamaged)
			defer cancel()
			if err := call(ctx, near); !errors.Is(err, context.DeadlineExceeded) || errors.Is(err, archive.ErrDamaged) {
				t.Errorf("%s: %v", name, err)
			}
		})
	}
}

// ending runs fn in a goroutine, and says how that ended.
func ending(fn func()) string {
	how := make(chan string)
	go func() {
		result := "exit"
		defer func() {
			if value := recover(); value != nil {
				result = fmt.Sprint(value)
			}
			how <- result
		}()
		fn()
		result = "return"
	}()
	return <-how
}

// A bubble of package synctest fails if any goroutine is left in it.
func TestACallbackEndsItsCallersGoroutineAndNoOther(t *testing.T) {
	content := files{"a": "whole", "b": noise(1, 250), "c": noise(2, 250)}
	data, source, dir := write(t, stored(100), content), plant(t, content), t.TempDir()
	walking := func(path string, read int) func(context.Context, func()) {
		return func(ctx context.Context, end func()) {
			_ = asFile(data, archive.Options{}).Walk(ctx, archive.Selection{}, func(e archive.Entry, r io.Reader) error {
				if _, _ = io.CopyN(io.Discard, r, int64(read)); e.Path == path {
					end()
				}
				return nil
			})
		}
	}
	packing := func(ctx context.Context, opts archive.Options) {
		_, _ = archive.PackFile(ctx, filepath.Join(dir, "a.dcar"), []string{"."},
			archive.PackOptions{Dir: source, WriteOptions: archive.WriteOptions{Options: opts, Codec: "store", BlockSize: 100}})
	}
	afterSome := func(end func()) archive.Options {
		return archive.Options{Progress: func(p archive.Progress) {
			if p.Done > 0 {
				end()
			}
		}}
	}
	for name, call := range map[string]func(context.Context, func()){
		"list": func(ctx context.Context, end func()) {
			_ = asPipe(data, archive.Options{}).List(ctx, archive.Selection{}, func(archive.Entry) error { end(); return nil })
		},
		"walk":                  walking("a", 0),
		"walk, in a long file":  walking("b", 120),
		"walk, after long file": walking("c", 999),
		"progress of pack":      func(ctx context.Context, end func()) { packing(ctx, afterSome(end)) },
		"visit of pack": func(ctx context.Context, end func()) {
			packing(ctx, archive.Options{Visit: func(archive.Entry) { end() }})
		},
		"writer of cat": func(ctx context.Context, end func()) {
			_ = asFile(data, archive.Options{}).Cat(ctx, funcEnd(func([]byte) (int, error) { end(); return 0, nil }), "b")
		},
		"reader of unpack": func(ctx context.Context, end func()) {
			r := io.MultiReader(bytes.NewReader(data[:len(data)/2]), funcEnd(func([]byte) (int, error) { synctest.Wait(); end(); return 0, nil }))
			_, _ = archive.NewReader(r, archive.Options{}).Unpack(ctx, dir, archive.UnpackOptions{Selection: archive.Selection{Exclude: []string{"a"}}})
		},
	} {
		for want, end := range map[string]func(){"boom": func() { panic("boom") }, "exit": runtime.Goexit} {
			synctest.Test(t, func(t *testing.T) {
				if got := ending(func() { call(t.Context(), end) }); got != want {
					t.Errorf("%s ended by %q, want %q", name, got, want)
				}
				wantFiles(t, harvest(t, dir), files{})
			})
		}
	}
}

func TestWriterRefusesWhatCouldNotBeUnpacked(t *testing.T) {
	var out bytes.Buffer
	w, err := archive.NewWriter(t.Context(), &out, stored(0))
	check(t, err)
	link := func(path, target string) archive.Entry {
		return archive.Entry{Path: path, Type: archive.TypeHardLink, Target: target}
	}
	folder := archive.Entry{Path: "d", Type: archive.TypeDir, Mode: 0o755}
	for _, e := range []archive.Entry{{Path: "d/e/f", Mode: 0o644}, folder, folder, link("l", "d/e/f")} {
		check(t, w.Add(e, nil))
	}
	failing := funcEnd(func([]byte) (int, error) { return 0, fmt.Errorf("cut: %w", io.EOF) })
	wantError(t, w.Add(archive.Entry{Path: "again"}, failing), io.EOF)
	for _, e := range []archive.Entry{
		{Path: "d/e/f"}, {Path: "d"}, {Path: "d/e"}, {Path: "l", Type: archive.TypeDir}, {Path: "d/e/f/g/h"},
		link("x", "none"), link("x", "x"), link("x", "d"), link("x", "l"), link("x", "again"),
	} {
		wantError(t, w.Add(e, nil), fs.ErrInvalid)
	}
	check(t, w.Add(archive.Entry{Path: "again", Mode: 0o644}, nil))
	check(t, w.Close())
	_, err = unpack(t, asFile, out.Bytes(), t.TempDir(), archive.UnpackOptions{})
	check(t, err)
}

// A failingFile fails from some offset on with an error that wraps io.EOF.
type failingFile struct {
	*bytes.Reader
	from int64
}

var errCut = &fs.PathError{Op: "read", Path: "remote", Err: io.EOF}

func (f failingFile) ReadAt(p []byte, offset int64) (int, error) {
	if offset <= f.from && f.from < offset+int64(len(p)) {
		return 0, errCut
	}
	return f.Reader.ReadAt(p, offset)
}

// readCalls are the ways to read all of an archive's content.
func readCalls(t *testing.T) map[string]func(context.Context, *archive.Reader) error {
	return map[string]func(context.Context, *archive.Reader) error{
		"cat": func(ctx context.Context, r *archive.Reader) error { return r.Cat(ctx, io.Discard, "f") },
		"verify": func(ctx context.Context, r *archive.Reader) error {
			_, err := r.Verify(ctx, archive.VerifyOptions{})
			return err
		},
		"quick": func(ctx context.Context, r *archive.Reader) error {
			_, err := r.Verify(ctx, archive.VerifyOptions{Quick: true})
			return err
		},
		"unpack": func(ctx context.Context, r *archive.Reader) error {
			_, err := r.Unpack(ctx, t.TempDir(), archive.UnpackOptions{Selection: archive.Selection{Patterns: []string{"[f]"}}})
			return err
		},
		"repair": func(ctx context.Context, r *archive.Reader) error {
			_, err := r.Repair(ctx, io.Discard)
			return err
		},
		"fs": func(ctx context.Context, r *archive.Reader) error {
			fsys, err := r.FS(ctx)
			if err == nil {
				_, err = fs.ReadFile(fsys, "f")
			}
			return err
		},
	}
}

func TestAnErrorThatWrapsEOFIsNeitherTheEndNorDamage(t *testing.T) {
	data := write(t, stored(1000), files{"f": noise(1, 2500)})
	for name, call := range readCalls(t) {
		for _, from := range []int64{recordsOf(t, data, format.KindCatalog)[0].BodyOffset + 2, 600, 2000} {
			for _, source := range []io.Reader{
				failingFile{bytes.NewReader(data), from},
				io.MultiReader(bytes.NewReader(data[:from]), funcEnd(func([]byte) (int, error) { return 0, errCut })),
			} {
				if _, isFile := source.(failingFile); name == "fs" && !isFile {
					continue
				}
				if err := call(t.Context(), archive.NewReader(source, archive.Options{})); !errors.Is(err, errCut) || errors.Is(err, archive.ErrDamaged) {
					t.Errorf("%s of a %T that fails at %d: %v", name, source, from, err)
				}
			}
		}
	}
}

func TestEveryReadReturnsTheContextsErrorAndNotItsCause(t *testing.T) {
	data := write(t, stored(1000), files{"f": noise(1, 2500)})
	ctx, cancel := context.WithCancelCause(t.Context())
	cancel(archive.ErrDamaged)
	for name, call := range readCalls(t) {
		for i, open := range []opener{asFile, asPipe} {
			err := call(ctx, open(data, archive.Options{}))
			if (name != "fs" || i == 0) && (!errors.Is(err, context.Canceled) || errors.Is(err, archive.ErrDamaged)) {
				t.Errorf("%s: %v", name, err)
			}
		}
	}
}
