package crypt

import (
	"bytes"
	"errors"
	"io"
	"os"

	"filippo.io/age"
)

// A Spool holds a stream so that it can be read at any offset.
type Spool struct {
	*io.SectionReader
	file *os.File // nil if the stream is in memory
}

// NewSpool reads r to its end. A stream of more than memory bytes goes to a temporary
// file, encrypted to a key that is kept nowhere. The caller must call Close.
func NewSpool(r io.Reader, memory int64) (*Spool, error) {
	start, err := io.ReadAll(io.LimitReader(r, memory+1))
	if err != nil {
		return nil, err
	}
	if size := int64(len(start)); size <= memory {
		return &Spool{SectionReader: io.NewSectionReader(bytes.NewReader(start), 0, size)}, nil
	}
	s := &Spool{}
	if s.file, err = os.CreateTemp("", "dcar-*.tmp"); err != nil {
		return nil, err
	}
	_ = os.Remove(s.file.Name()) // where an open file can lose its name, not even a crash leaves it
	if err := s.fill(io.MultiReader(bytes.NewReader(start), r)); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func (s *Spool) fill(r io.Reader) error {
	key, err := age.GenerateX25519Identity()
	if err != nil {
		return err
	}
	w, err := age.Encrypt(s.file, key.Recipient())
	if err != nil {
		return err
	}
	if _, err := io.Copy(w, r); err != nil {
		return err
	}
	closeErr := w.Close()
	end, err := s.file.Seek(0, io.SeekCurrent)
	if err := errors.Join(closeErr, err); err != nil {
		return err
	}
	content, size, err := age.DecryptReaderAt(s.file, end, key)
	s.SectionReader = io.NewSectionReader(content, 0, size)
	return err
}

// Close removes the temporary file, if there is one.
func (s *Spool) Close() {
	if s.file != nil {
		_, _ = s.file.Close(), os.Remove(s.file.Name()) // it is scratch
	}
}
