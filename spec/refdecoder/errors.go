package main

import (
	"fmt"
	"math/bits"
)

// A kind is a reason to refuse an archive.
type kind string

const (
	errNotArchive   kind = "not-archive"
	errNewerVersion kind = "newer-version"
	errUnsupported  kind = "unsupported"
	errCutShort     kind = "cut-short"
	errInvalid      kind = "invalid"
	errLimit        kind = "limit"
	errUnsafe       kind = "unsafe"
)

func (k kind) Error() string { return string(k) }

// because returns an error of this kind that says what was wrong.
func (k kind) because(detail string) error {
	return fmt.Errorf("%w: %s", k, detail)
}

// A firstError keeps the first failure of a run of checks.
type firstError struct{ err error }

func (f *firstError) fail(err error) {
	if f.err == nil {
		f.err = err
	}
}

// require makes the input invalid unless ok holds.
func (f *firstError) require(ok bool, problem string) {
	if !ok {
		f.fail(errInvalid.because(problem))
	}
}

// limit enforces a row of format.md, section 9.
func (f *firstError) limit(value, most uint64, what string) {
	if value > most {
		f.fail(errLimit.because(what + " is too large"))
	}
}

// checkMemory refuses a need for more bytes than this decoder is willing to
// spend on one thing (format.md, section 9).
func checkMemory(need uint64) error {
	budget := uint64(4 << 30)
	if bits.UintSize == 32 {
		budget = 768 << 20 // The archive, a block and a model share one address space.
	}
	if need > budget {
		return errLimit.because(fmt.Sprintf("%d bytes of memory are needed", need))
	}
	return nil
}
