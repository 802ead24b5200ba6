package inputs

import (
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/antidictionary/dcar/internal/disk"
)

// A File reads a file up to the size that it had when it was opened, so
// that one which keeps growing cannot hold up the pack.
type File struct {
	file         *os.File
	offset, size int64
	opened       fs.FileInfo
	// dataEnd is where the run of data at offset ends.
	dataEnd      int64
	grew, shrank bool
}

// Open opens an input that is a file, and brings its attributes up to date.
func (in *Input) Open() (*File, error) {
	file, err := disk.OpenSource(in.Source(), in.followed)
	if err != nil {
		return nil, err
	}
	s := &File{file: file}
	if s.opened, err = file.Stat(); err == nil && !disk.ModeOf(s.opened).IsRegular() {
		err = errors.New("it is no longer a file")
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	s.size = s.opened.Size()
	if !in.describe(s.opened).Sparse {
		s.dataEnd = s.size
	}
	return s, nil
}

// Size returns the size that the file had when it was opened.
func (s *File) Size() int64 {
	return s.size
}

// Close closes the file.
func (s *File) Close() {
	_ = s.file.Close() // it was only read
}

// SkipHole passes the hole at the current position, if any, and returns its length.
func (s *File) SkipHole() int64 {
	if s.offset < s.dataEnd || s.offset == s.size {
		return 0
	}
	before := s.offset
	s.offset, s.dataEnd = disk.NextData(s.file, s.offset, s.size)
	return s.offset - before
}

// Read stops at the next hole.
func (s *File) Read(p []byte) (int, error) {
	if s.offset == s.size {
		// Some files, such as those of /proc, have more than their size says.
		var probe [1]byte
		n, _ := s.file.ReadAt(probe[:], s.offset)
		s.grew = n > 0
		return 0, io.EOF
	}
	n, err := s.file.ReadAt(p[:min(int64(len(p)), s.dataEnd-s.offset)], s.offset)
	s.offset += int64(n)
	s.shrank = err == io.EOF
	return n, err
}

// Change says how the file has changed since it was opened, if it has.
func (s *File) Change() error {
	after, err := s.file.Stat()
	switch {
	case err != nil:
		return disk.Cause(err)
	case s.grew || after.Size() > s.size:
		return errors.New("it grew while being read; the archive has its start")
	case s.shrank || after.Size() < s.size:
		return errors.New("it shrank while being read; the archive has what was read")
	case !after.ModTime().Equal(s.opened.ModTime()):
		return errors.New("it changed while being read; the archive may have a mix of old and new")
	}
	return nil
}

// sparseDataSize returns how many of a file's bytes are not in holes.
func (in *Input) sparseDataSize(size int64) (data int64) {
	file, err := disk.OpenSource(in.Source(), in.followed)
	if err != nil {
		return 0 // reported when it is opened again to be read
	}
	defer func() { _ = file.Close() }() // it was only read
	for offset := int64(0); offset < size; {
		start, end := disk.NextData(file, offset, size)
		data, offset = data+end-start, end
	}
	return data
}
