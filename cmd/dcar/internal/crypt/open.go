package crypt

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"sync"

	"filippo.io/age"
	"filippo.io/age/armor"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/internal/peek"
)

const (
	// chunkSize is how many plain bytes age authenticates at a time, with a tag after each.
	chunkSize          = 64 << 10
	tagSize, nonceSize = 16, 16
)

// A Plain is what an age file holds. No byte is handed out that fails authentication:
// with random access its chunk reads as zeros, and a stream ends there. The reader of
// the archive then names what is lost, and saves the rest.
type Plain struct {
	// Reader is an *io.SectionReader if there is random access.
	Reader io.Reader
	// Lock encrypts to the same recipients. It is nil unless all of them are known.
	Lock Lock

	// front is the size of the header and the nonce, if the input has random access.
	front int64

	mutex    sync.Mutex
	damage   error
	failedAt int64 // the lowest offset that damage is known at
	strict   bool
}

// Damage returns an [archive.ErrDamaged] if any byte so far has failed authentication.
func (p *Plain) Damage() error {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return p.damage
}

// Stored returns where in the age file a byte of the content lies.
func (p *Plain) Stored(offset int64) int64 {
	return p.front + offset + offset/chunkSize*tagSize
}

// Failed returns where in the age file the chunk lies that [Plain.Damage] tells of.
func (p *Plain) Failed() (first, last int64) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return p.Stored(p.failedAt), p.Stored(p.failedAt+chunkSize) - 1
}

// Strict makes reads fail from now on where bytes fail authentication, for a reader
// that could not tell by itself.
func (p *Plain) Strict() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.strict = true
}

// noteDamage returns the error for a read to fail with, if it is to fail.
func (p *Plain) noteDamage(offset int64) error {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.damage == nil || offset < p.failedAt && !p.strict {
		p.failedAt = offset
		p.damage = fmt.Errorf("%w: the key is right, but decryption fails at byte %d of the content", archive.ErrDamaged, offset)
	}
	if p.strict {
		return p.damage
	}
	return nil
}

// Open decrypts the age file in r. It keeps r's random access unless the file is
// armored, or its end is damaged.
func (k *Keyring) Open(r io.Reader) (*Plain, error) {
	head, r := peek.Head(r)
	p, u := &Plain{}, &unlocker{Keyring: k}
	if file := peek.Section(r); file != nil && !peek.IsArmoredAge(head) {
		header, _ := age.ExtractHeader(io.NewSectionReader(file, 0, file.Size())) // a failure is met again
		p.front = int64(len(header)) + nonceSize
		content, size, err := age.DecryptReaderAt(sourceAt{file}, file.Size(), u)
		if err == nil {
			p.Reader, p.Lock = io.NewSectionReader(plainAt{p, content}, 0, size), u.lock
			return p, nil
		}
		if u.fileKey == nil {
			return nil, u.explain(err)
		}
	}
	r = source{r}
	if peek.IsArmoredAge(head) {
		r = armor.NewReader(r)
	}
	content, err := age.Decrypt(r, u)
	if err != nil {
		return nil, u.explain(err)
	}
	p.Reader, p.Lock = &plainStream{plain: p, content: content}, u.lock
	return p, nil
}

func (u *unlocker) explain(err error) error {
	if failure, ok := errors.AsType[sourceError](err); ok {
		return failure.error
	}
	if u.refusal != nil {
		return u.refusal
	}
	return fmt.Errorf("%w: its age header is unusable, so nothing can be read: %w", archive.ErrDamaged, err)
}

// A sourceError is a failure to read, which has to be told from one to decrypt.
type sourceError struct{ error }

func fromSource(n int, err error) (int, error) {
	if err != nil && err != io.EOF { //nolint:errorlint // a wrapped EOF is a failure
		err = sourceError{err}
	}
	return n, err
}

type source struct{ r io.Reader }

func (s source) Read(p []byte) (int, error) { return fromSource(s.r.Read(p)) }

type sourceAt struct{ r io.ReaderAt }

func (s sourceAt) ReadAt(p []byte, offset int64) (int, error) {
	return fromSource(s.r.ReadAt(p, offset))
}

// A plainAt is never asked for bytes beyond the end.
type plainAt struct {
	plain   *Plain
	content io.ReaderAt
}

func (r plainAt) ReadAt(p []byte, offset int64) (n int, err error) {
	for n < len(p) {
		got, err := r.content.ReadAt(p[n:], offset+int64(n))
		n += got
		if err == nil || err == io.EOF {
			return n, err
		}
		if failure, ok := errors.AsType[sourceError](err); ok {
			return n, failure.error
		}
		at := offset + int64(n)
		if err := r.plain.noteDamage(at - at%chunkSize); err != nil {
			return n, err
		}
		lost := int(min(chunkSize-at%chunkSize, int64(len(p)-n)))
		clear(p[n : n+lost])
		n += lost
	}
	return n, nil
}

type plainStream struct {
	plain   *Plain
	content io.Reader
	offset  int64
}

func (r *plainStream) Read(p []byte) (int, error) {
	n, err := r.content.Read(p)
	r.offset += int64(n)
	if err == nil || err == io.EOF {
		return n, err
	}
	if failure, ok := errors.AsType[sourceError](err); ok {
		return n, failure.error
	}
	return n, cmp.Or(r.plain.noteDamage(r.offset), io.EOF)
}
