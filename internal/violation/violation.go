// Package violation is the error for input that holds a word of a given
// antidictionary. A codec knows the word's place only in its block, so whoever
// cut the block turns that into a place in a file.
package violation

import (
	"fmt"

	"github.com/antidictionary/dcar/codecs/antidict"
)

// An Error wraps an [antidict.ForbiddenError].
type Error struct {
	list     string
	found    antidict.ForbiddenError
	overBits bool
	inFile   bool
}

// New returns the error for a word of the named list that was found in a block.
// If overBits is set, its symbols are bits and not bytes.
func New(list string, found antidict.ForbiddenError, overBits bool) *Error {
	return &Error{list: list, found: found, overBits: overBits}
}

func (e *Error) symbolsPerByte() int64 {
	if e.overBits {
		return 8
	}
	return 1
}

// Bytes returns the offsets of the first and last bytes that the word touches.
func (e *Error) Bytes() (first, last int64) {
	return e.found.Offset / e.symbolsPerByte(), (e.found.Offset + int64(len(e.found.Word)) - 1) / e.symbolsPerByte()
}

// InFile returns the error for the same word, whose first byte is at that offset of a file.
func (e *Error) InFile(offset int64) *Error {
	moved := *e
	moved.found.Offset = offset*e.symbolsPerByte() + e.found.Offset%e.symbolsPerByte()
	moved.inFile = true
	return &moved
}

func (e *Error) Error() string {
	text := fmt.Sprintf("the input breaks the antidictionary %s: %v", e.list, &e.found)
	if e.overBits {
		text += fmt.Sprintf(" in bits, which is in byte %d", e.found.Offset/8)
	}
	if !e.inFile {
		text += " of the block"
	}
	return text
}

func (e *Error) Unwrap() error { return &e.found }
