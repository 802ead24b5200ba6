// Package steps holds the reversible steps of the streams codec, each beside its
// inverse, as spec/streams.md defines them. A step turns a stream into parts.
// Which steps to take is the encoder's business, and is not decided here.
package steps

import (
	"encoding/binary"
	"fmt"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/internal/offheap"
)

// A Number identifies a step in a block. 0 is a stream that takes no step.
type Number uint8

// The numbers are part of the format.
const (
	runsNumber Number = iota + 1
	fieldsNumber
	linesNumber
	deltasNumber
	wordsNumber
	branchesNumber
	TextNumber
)

// MaxParts is the most parts that a step makes.
const MaxParts = 256

// A Step splits a stream into parts, and joins them again.
type Step interface {
	// Marshal returns the step's number and its parameters.
	Marshal() (Number, []byte)
	// Split returns the parts of src, in the memory that room gives for each.
	Split(src []byte, room Room) [][]byte
	// Join fills dst from parts. Unless they make exactly that many bytes and are
	// used up, the error wraps [codecs.ErrCorrupt].
	Join(dst []byte, parts [][]byte) error
}

// Room returns size bytes for a part.
type Room func(part, size int) []byte

// InArenas returns a Room that keeps each part in an arena of its own.
func InArenas(arenas []offheap.Arena) Room {
	return func(part, size int) []byte { return offheap.Make[byte](&arenas[part], size) }
}

// OnHeap is the Room for small streams.
func OnHeap(_, size int) []byte { return make([]byte, size) }

// Parse returns the step with the given number, parameters and number of parts.
func Parse(number Number, params []byte, parts int) (Step, error) {
	r := &Reader{Data: params}
	var step Step
	wantParts := parts
	switch number {
	case runsNumber:
		step = parseRuns(r, parts)
	case fieldsNumber:
		step = parseFields(r, parts)
	case linesNumber:
		step, wantParts = Lines{CRLF: r.Int(1) == 1}, 2
	case deltasNumber:
		step, wantParts = Deltas{}, 1
	case wordsNumber:
		step, wantParts = parseWords(r), 2
	case branchesNumber:
		step, wantParts = parseBranches(r), 1
	case TextNumber:
		step, wantParts = parseText(r), 1
	default:
		return nil, fmt.Errorf("%w: unknown step %d", codecs.ErrCorrupt, number)
	}
	if r.Bad || len(r.Data) > 0 || parts != wantParts {
		return nil, fmt.Errorf("%w: step %d has bad parameters or the wrong number of parts", codecs.ErrCorrupt, number)
	}
	return step, nil
}

// JoinMemory returns the most that a step's Join allocates, given the length of its first part.
func JoinMemory(step Step, firstPart int) int64 {
	switch step := step.(type) {
	case Fields:
		return int64(len(step)) * stateBytes
	case *Words:
		return int64(mostWords(firstPart)) * (maxWordBytes + 1)
	}
	return 0
}

func mismatch(step string) error {
	return fmt.Errorf("%w: the parts of a %s step do not make its stream", codecs.ErrCorrupt, step)
}

// MaxLength is the most bytes in a stream.
const MaxLength = 1 << 30

// A Reader takes varints and bytes from Data. After its first failure it is Bad,
// has no Data left, and returns zeros.
type Reader struct {
	Data []byte
	Bad  bool
}

// Require makes the reader fail unless ok.
func (r *Reader) Require(ok bool) {
	if !ok {
		r.Data, r.Bad = nil, true
	}
}

// Int reads a varint that is no greater than most.
func (r *Reader) Int(most int) int {
	value, n := binary.Uvarint(r.Data)
	r.Require(n > 0 && most >= 0 && value <= uint64(most))
	if r.Bad {
		return 0
	}
	r.Data = r.Data[n:]
	return int(value)
}

// Bytes reads n bytes. It returns nil if there are fewer.
func (r *Reader) Bytes(n int) []byte {
	r.Require(n <= len(r.Data))
	if r.Bad {
		return nil
	}
	taken := r.Data[:n:n]
	r.Data = r.Data[n:]
	return taken
}

// Byte reads one byte.
func (r *Reader) Byte() byte {
	if taken := r.Bytes(1); taken != nil {
		return taken[0]
	}
	return 0
}

// AppendInts appends a varint for each value.
func AppendInts(data []byte, values ...int) []byte {
	for _, value := range values {
		data = binary.AppendUvarint(data, uint64(value))
	}
	return data
}

func usedUp(parts [][]byte) bool {
	for _, part := range parts {
		if len(part) > 0 {
			return false
		}
	}
	return true
}
