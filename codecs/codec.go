// Package codecs defines what a dcar codec is and keeps the registry of them.
//
// A codec turns one block of bytes into a [Block] and back. It registers itself
// from an init function, as image formats and SQL drivers do, so importing its
// package is enough to use it. Package archive imports the built-in ones.
// Package codectest checks a codec against the contract stated here.
package codecs

import (
	"context"
	"errors"
)

// A Number identifies a codec in an archive, where it is a block's mode. It is
// permanent: a codec whose bitstream changes takes a new number.
type Number uint16

// FirstThirdParty is the lowest number set aside for codecs from outside this
// module. The numbers below it are assigned in the format specification.
const FirstThirdParty Number = 256

// Errors that codecs wrap, for use with [errors.Is].
var (
	// ErrCorrupt means that no encoder could have written the block.
	ErrCorrupt = errors.New("corrupt block")
	// ErrUnknownCodec means that no codec is registered under a name or number.
	ErrUnknownCodec = errors.New("unknown codec")
	// ErrOption means that a setting has an unknown key or an unusable value.
	ErrOption = errors.New("bad codec option")
)

// A Codec codes blocks. Its methods are called from many goroutines at once.
type Codec interface {
	// Info describes the codec. It returns the same value every time.
	Info() Info

	// NewEncoder returns an encoder with the given settings, and the defaults
	// for the other options. A bad setting gives an error that wraps [ErrOption].
	NewEncoder(settings ...Setting) (Encoder, error)

	// DecodeMemory returns the most bytes that Decode allocates to turn block
	// into n bytes, not counting dst and the block. It is asked before the
	// payload is read, so it looks only at Params and Antidictionary, and it
	// allocates little itself. Bad parameters give an error that wraps [ErrCorrupt].
	DecodeMemory(block Block, n int) (int64, error)

	// Decode fills dst, whose length is that of the original bytes. It neither
	// changes nor keeps block. Whatever the block holds, Decode does not panic,
	// and its time is in proportion to the sizes of dst and block. Damage that it
	// notices gives an error that wraps [ErrCorrupt]; the container's checksums
	// catch the rest. Once ctx is done it soon returns ctx.Err().
	Decode(ctx context.Context, dst []byte, block Block, progress Progress) error
}

// An Encoder is a codec with its options settled. Its methods are called from
// many goroutines at once.
type Encoder interface {
	// EncodeMemory returns the most bytes that Encode allocates for a block of n
	// bytes, whatever they are. It counts the result but not src.
	EncodeMemory(n int) int64

	// Encode codes src, which may be empty, and neither changes nor keeps it.
	// The result depends only on src and the settings, on any CPU. Once ctx is
	// done it soon returns ctx.Err().
	Encode(ctx context.Context, src []byte, progress Progress) (Block, error)
}

// A BlockSizer is an [Encoder] that wants blocks smaller than the container's
// default, usually to bound its memory.
type BlockSizer interface {
	// BlockSize returns the most bytes to put in a block unless the user says otherwise.
	BlockSize() int
}

// A CaseCounter is an [Encoder] for one of the codes of Ota and Morita that can
// tell how many symbols fell in each case of its table.
type CaseCounter interface {
	// EncodeCounting returns what Encode does, and the counts.
	EncodeCounting(ctx context.Context, src []byte, progress Progress) (Block, Cases, error)
}

// Cases counts symbols by case. Case 0 is a symbol new to its context, which
// only the dynamic code has; Case 1 is the only symbol allowed, and costs
// nothing; Case 2 is one among several.
type Cases [3]int64

// A Block is the coded form of a run of bytes. With their length, which the
// container stores, it is the triplet (A, e(x), n) of Ota and Morita.
type Block struct {
	// Params holds what the decoder must know of the settings, in at most
	// [MaxParams] bytes.
	Params []byte
	// Antidictionary is the serialized A, of which an archive takes at most
	// 256 MiB. One-pass codecs leave it empty.
	Antidictionary []byte
	// Payload is e(x).
	Payload []byte
}

// MaxParams is the most bytes that a block's parameters may take.
const MaxParams = 1024

// Size returns the number of bytes in the block's three parts.
func (b Block) Size() int {
	return len(b.Params) + len(b.Antidictionary) + len(b.Payload)
}

// Info describes a codec.
type Info struct {
	Number Number
	// Name is what users type: lower-case letters, digits and hyphens.
	Name string
	// Summary says in one line what the codec is good for.
	Summary string
	Options []Option
}

// An Option documents one key that a codec's settings may have.
type Option struct {
	Key string
	// Values shows what the key takes, such as "1|2|3" or "FILE".
	Values string
	// Default is the value used when the key is not set, or "" if there is none.
	Default string
	Usage   string
}
