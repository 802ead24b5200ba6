// Package volume reads the parts of a file, NAME.001, NAME.002 and so on, as one.
//
// Parts are plain slices with no header, so all that is known of them comes from their
// names, their sizes and the bytes at the two ends.
package volume

import (
	"bytes"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sort"

	"github.com/antidictionary/dcar/cmd/dcar/internal/convert"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/disk"
	"github.com/antidictionary/dcar/internal/peek"
)

// A Set is the parts of one file. A missing part before the last reads as zeros, so
// that all later bytes keep their places.
type Set struct {
	// Stem is the name of the whole.
	Stem string

	parts  []part // one for each number
	usual  int64  // the size of a part that is not the last
	starts StartTest
	// firstNumber is 1, or 0 as 'split -d' has it.
	firstNumber int
	// signed says that the missing first part reads as starting with dcar's signature.
	signed bool
	// resized says that each part but the last reads as having the usual size, though some have not.
	resized   bool
	reordered bool
}

type part struct {
	disk.Volume
	offset  int64
	missing bool
}

// A StartTest reports whether head is the start of a whole file.
type StartTest func(head []byte) bool

// Find returns the set that name stands for, or nil if it stands for none. That is the
// name of a part, or of the whole if no file has it. The parts are those beside it,
// and those named in others.
func Find(name string, others []string, starts StartTest) *Set {
	stem, number, numbered := disk.SplitVolumeName(name)
	if _, err := os.Lstat(name); name == "-" || !numbered && err == nil {
		return nil
	}
	var found []disk.Volume
	for _, other := range others {
		if volume, ok := disk.StatVolume(other); ok {
			found = append(found, volume)
		}
	}
	found = append(found, disk.Volumes(stem)...)
	slices.SortStableFunc(found, func(a, b disk.Volume) int { return a.Number - b.Number })
	found = slices.CompactFunc(found, func(a, b disk.Volume) bool { return a.Number == b.Number })
	if len(found) == 0 {
		return nil
	}
	s := newSet(stem, found, starts)
	if numbered && (number > found[len(found)-1].Number || s.standsAlone(name)) {
		return nil
	}
	if len(found) > 1 && s.areSeparate() {
		return nil
	}
	s.fillGaps()
	return s
}

// Count returns how many of the names, from the first on, stand for one file. It is at least 1.
func Count(names []string, starts StartTest) int {
	stem, number, numbered := disk.SplitVolumeName(names[0])
	seen := map[int]bool{number: true}
	n := 1
	for ; numbered && n < len(names); n++ {
		other, number, ok := disk.SplitVolumeName(names[n])
		if !ok || filepath.Base(other) != filepath.Base(stem) || seen[number] {
			break
		}
		seen[number] = true
	}
	if n > 1 && Find(names[0], names[1:n], starts) == nil {
		return 1
	}
	return n
}

func newSet(stem string, found []disk.Volume, starts StartTest) *Set {
	s := &Set{Stem: stem, usual: usualSize(found), starts: starts, firstNumber: min(1, found[0].Number)}
	var offset int64
	for number := s.firstNumber; len(found) > 0; number++ {
		p := part{Volume: found[0], offset: offset}
		if p.Number == number {
			found = found[1:]
		} else {
			p.Volume, p.missing = disk.Volume{Name: disk.VolumeName(stem, number), Number: number, Size: s.usual}, true
		}
		s.parts, offset = append(s.parts, p), offset+p.Size
	}
	return s
}

// usualSize returns the commonest size before the last part, or the larger of two that are as common.
func usualSize(found []disk.Volume) (usual int64) {
	counts := map[int64]int{}
	for _, v := range found[:max(1, len(found)-1)] {
		counts[v.Size]++
		if counts[v.Size] > counts[usual] || counts[v.Size] == counts[usual] && v.Size > usual {
			usual = v.Size
		}
	}
	return usual
}

// standsAlone reports whether the named file is a whole one that merely has a number, as rotated backups do.
func (s *Set) standsAlone(name string) bool {
	p, ok := disk.StatVolume(name)
	if !ok || !s.isStart(name) {
		return false
	}
	alone := &Set{parts: []part{{Volume: p}}}
	return alone.hasEnd() || len(s.present()) == 1 && s.LacksFirst()
}

// areSeparate reports whether most of the files start as a whole one does, which only the first of a set would.
func (s *Set) areSeparate() bool {
	const enough = 9
	sample := s.present()
	sample = sample[:min(len(sample), enough)]
	starts := 0
	for _, p := range sample {
		if s.isStart(p.Name) {
			starts++
		}
	}
	return 2*starts > len(sample)
}

func (s *Set) present() []part {
	return slices.DeleteFunc(slices.Clone(s.parts), func(p part) bool { return p.missing })
}

func (s *Set) isStart(name string) bool {
	file, err := os.Open(name)
	if err != nil {
		return false // the failure is met again
	}
	defer file.Close()
	head, _ := peek.Head(file)
	return !isZero(head) && s.starts(head) && (convert.KindOf(head) != convert.Tar || endsAsTar(file))
}

// endsAsTar looks for the end mark, since any part of a tar file may start with a header.
func endsAsTar(file *os.File) bool {
	block := make([]byte, 512)
	size, _ := file.Seek(0, io.SeekEnd) // the read fails too
	_, err := file.ReadAt(block, size-int64(len(block)))
	return err == nil && isZero(block)
}

func isZero(data []byte) bool { return len(bytes.TrimLeft(data, "\x00")) == 0 }

// IsOneFile reports whether the first part is all that there is.
func (s *Set) IsOneFile() bool { return len(s.parts) == 1 }

// LacksFirst reports whether the first part is missing.
func (s *Set) LacksFirst() bool { return s.parts[0].missing }

// First returns the name of the first part that exists.
func (s *Set) First() string { return s.present()[0].Name }

// Size returns the size of the whole, up to the end of the last part that exists.
func (s *Set) Size() int64 {
	last := s.parts[len(s.parts)-1]
	return last.offset + last.Size
}

// number returns the one that belongs to the part at an index.
func (s *Set) number(index int) int { return s.firstNumber + index }

// index finds the part that holds a byte, or the last for one beyond the end.
func (s *Set) index(offset int64) int {
	return sort.Search(len(s.parts)-1, func(i int) bool { return offset < s.parts[i+1].offset })
}

// ReadAt is safe for concurrent use.
func (s *Set) ReadAt(p []byte, offset int64) (n int, err error) {
	for n < len(p) {
		at, end := offset+int64(n), s.Size()
		if at >= end {
			return n, io.EOF
		}
		i := s.index(at)
		if i+1 < len(s.parts) {
			end = s.parts[i+1].offset
		}
		piece := p[n:][:min(int64(len(p)-n), end-at)]
		if got, err := s.parts[i].readAt(piece, at-s.parts[i].offset); err != nil {
			return n + got, err
		}
		if s.signed && at < int64(len(format.Signature)) {
			copy(piece, format.Signature[at:])
		}
		n += len(piece)
	}
	return n, nil
}

// readAt gives zeros for what the part lacks.
func (p part) readAt(data []byte, offset int64) (int, error) {
	there := min(int64(len(data)), p.Size-offset)
	if p.missing || there <= 0 {
		clear(data)
		return len(data), nil
	}
	clear(data[there:])
	if n, err := disk.ReadVolume(p.Name, data[:there], offset); err != nil {
		return n, partError{p.Name, err}
	}
	return len(data), nil
}

// A partError is no [fs.PathError], since readers drop the name from one of those.
type partError struct {
	name string
	err  error
}

func (e partError) Error() string {
	return (&fs.PathError{Op: "read", Path: e.name, Err: e.err}).Error()
}
func (e partError) Unwrap() error { return e.err }
