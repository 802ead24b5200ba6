package disk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// maxVolumes keeps a size that lacks its unit from filling a folder with tiny files.
const maxVolumes = 99_999

type volumesKey struct{}

// WithVolumes returns a context under which [WriteFile] writes, in place of one file,
// parts of size bytes, the last of which may be shorter. A size of 0 stands for one file.
// It is in the context so that it reaches each operation that ends in WriteFile.
func WithVolumes(ctx context.Context, size int64) context.Context {
	if size == 0 {
		return ctx
	}
	return context.WithValue(ctx, volumesKey{}, &volumeWriter{size: size})
}

// WrittenVolumes returns what reads back, as one file, the parts that [WriteFile] is
// writing under ctx. It is nil if there are none.
func WrittenVolumes(ctx context.Context) io.ReaderAt {
	if w, ok := ctx.Value(volumesKey{}).(*volumeWriter); ok && w.stem != "" {
		return w
	}
	return nil
}

// VolumeName returns the name of a part: NAME.001 for the first.
func VolumeName(stem string, number int) string {
	return fmt.Sprintf("%s.%03d", stem, number)
}

// SplitVolumeName undoes [VolumeName]. Any other name is its own stem.
func SplitVolumeName(name string) (stem string, number int, ok bool) {
	ending := filepath.Ext(name)
	stem = strings.TrimSuffix(name, ending)
	number, err := strconv.Atoi(strings.TrimPrefix(ending, "."))
	if err != nil || number < 0 || number > maxVolumes || VolumeName(stem, number) != name {
		return name, 0, false
	}
	return stem, number, true
}

// A Volume is a file that is named as a part is.
type Volume struct {
	Name   string
	Number int
	Size   int64
}

// StatVolume describes the named file, if it is a regular one with a part's name.
func StatVolume(name string) (_ Volume, ok bool) {
	_, number, numbered := SplitVolumeName(name)
	info, err := os.Stat(name)
	if !numbered || err != nil || !ModeOf(info).IsRegular() {
		return Volume{}, false
	}
	return Volume{name, number, info.Size()}, true
}

// Volumes returns the parts of stem that exist, in order. A number far beyond the
// others, such as a year, is no part's.
func Volumes(stem string) (parts []Volume) {
	const widestGap = 999
	parent, base := filepath.Split(stem)
	entries, _ := os.ReadDir(parent + ".") // a folder that cannot be listed shows no parts
	for _, entry := range entries {
		if other, _, _ := SplitVolumeName(entry.Name()); other != base {
			continue
		}
		if part, ok := StatVolume(parent + entry.Name()); ok {
			parts = append(parts, part)
		}
	}
	slices.SortFunc(parts, func(a, b Volume) int { return a.Number - b.Number })
	previous := 0
	for i, part := range parts {
		if part.Number > previous+widestGap {
			return parts[:i]
		}
		previous = part.Number
	}
	return parts
}

// A volumeWriter fills temporary files, one after the other.
type volumeWriter struct {
	stem  string
	dir   Dir
	size  int64
	mode  uint32
	temps []string
	file  *File // nil unless the latest is open
	room  int64 // in the latest
}

// writeAll gives the parts their names only once all of them are on the disk.
// If it may replace, it also removes the old parts that have no successor.
func (w *volumeWriter) writeAll(ctx context.Context, stem string, replace bool, write func(io.Writer) error) error {
	parent, base := filepath.Split(stem)
	dir, err := OpenDir(parent + ".")
	if err != nil {
		return err
	}
	defer dir.Close()
	*w = volumeWriter{stem: stem, dir: dir, size: w.size, mode: 0o666}
	if old, err := os.Stat(VolumeName(stem, 1)); err == nil && old.Mode().IsRegular() {
		w.mode = uint32(old.Mode().Perm())
	}
	defer w.discard()
	if err := write(w); err != nil {
		return err
	}
	if err := cmp.Or(w.finishPart(), ctx.Err()); err != nil {
		return err
	}
	if err := w.name(base, replace); err != nil {
		return err
	}
	for _, old := range Volumes(stem) {
		if replace && (old.Number < 1 || old.Number > len(w.temps)) {
			err = errors.Join(err, os.Remove(old.Name))
		}
	}
	dir.sync()
	return err
}

func (w *volumeWriter) Write(p []byte) (written int, err error) {
	for written < len(p) {
		if w.room == 0 {
			if err := w.beginPart(); err != nil {
				return written, err
			}
		}
		n, err := w.file.Write(p[written:][:min(int64(len(p)-written), w.room)])
		written, w.room = written+n, w.room-int64(n)
		if err != nil {
			return written, err
		}
	}
	return written, nil
}

// ReadAt never gives [io.EOF], since only what has been written is asked for.
func (w *volumeWriter) ReadAt(p []byte, offset int64) (n int, err error) {
	parent, _ := filepath.Split(w.stem)
	for n < len(p) && err == nil {
		part, at := (offset+int64(n))/w.size, (offset+int64(n))%w.size
		if part >= int64(len(w.temps)) {
			return n, io.ErrUnexpectedEOF
		}
		var got int
		got, err = ReadVolume(parent+w.temps[part], p[n:][:min(int64(len(p)-n), w.size-at)], at)
		n += got
	}
	return n, err
}

// ReadVolume fills p from the named part. It keeps none open, since there may be more than a process can hold.
func ReadVolume(name string, p []byte, offset int64) (int, error) {
	file, err := os.Open(name)
	if err != nil {
		return 0, Cause(err)
	}
	defer file.Close()
	n, err := file.ReadAt(p, offset)
	if errors.Is(err, io.EOF) { // it has shrunk
		err = io.ErrUnexpectedEOF
	}
	return n, Cause(err)
}

func (w *volumeWriter) beginPart() error {
	if len(w.temps) == maxVolumes {
		return fmt.Errorf("it takes more than %d parts of %d bytes", maxVolumes, w.size)
	}
	if err := w.finishPart(); err != nil {
		return err
	}
	temp := TempName()
	file, err := w.dir.Create(temp, w.mode)
	if err != nil {
		return err
	}
	w.temps, w.file, w.room = append(w.temps, temp), &file, w.size
	return nil
}

func (w *volumeWriter) finishPart() error {
	file := w.file
	if file == nil {
		return nil
	}
	w.file = nil
	return errors.Join(do("sync", file.sync), file.Close())
}

// name renames the parts, the first one last. It looks at every name before it takes
// one, since what has been replaced cannot be brought back.
func (w *volumeWriter) name(base string, replace bool) error {
	for i := range w.temps {
		if status, err := w.dir.Lstat(VolumeName(base, i+1)); err == nil && status.Type.IsDir() {
			return fmt.Errorf("%q is a folder", VolumeName(base, i+1))
		}
	}
	for i, temp := range slices.Backward(w.temps) {
		err := w.dir.Rename(temp, VolumeName(base, i+1), replace)
		if err == nil {
			continue
		}
		for later := i + 1; later < len(w.temps) && !replace; later++ {
			w.dir.Discard(VolumeName(base, later+1))
		}
		return fmt.Errorf("%q: %w", VolumeName(base, i+1), err)
	}
	return nil
}

// discard removes the parts that have not been renamed.
func (w *volumeWriter) discard() {
	if w.file != nil {
		_ = w.file.Close() // its content is of no use
	}
	for _, temp := range w.temps {
		w.dir.Discard(temp)
	}
}
