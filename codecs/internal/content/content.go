// Package content names the kinds of data that the codecs treat apart, and tells
// the commonest from one another. Only encoders use it: no kind is stored.
package content

import (
	"context"

	"github.com/antidictionary/dcar/codecs"
)

// A Kind is what some bytes hold.
type Kind uint8

// The kinds. A [Classifier] finds those from Text to Noise.
const (
	Unknown Kind = iota
	Text
	Binary
	Bases // DNA
	Noise // bytes that will not shrink

	Numeric   // text with many digits
	Armored   // noise spelled in letters, as by Base64 or hex
	Reads     // Bases in short pieces, which are likely to overlap
	Protein   // amino acids
	Qualities // the scores of sequencing reads
	X86
	ARM64 // instructions, with their high bytes first once they are rewritten

	CodedText    // Text whose words have become codes
	CodedNumeric // Numeric whose words and numbers have become codes
	Kinds
)

// A Specializer is an encoder that does better if it is told what it is given.
type Specializer interface {
	// For returns an encoder of the same codec, for blocks of one kind.
	For(kind Kind) codecs.Encoder
	// Thorough returns one that takes about a quarter longer, to save a few percent.
	Thorough() codecs.Encoder
}

// A Cost is what one of a block's streams took.
type Cost struct {
	Name, Codec string
	Input, Size int64
}

// An Itemizer is an encoder that splits a block into streams.
type Itemizer interface {
	// EncodeItemized returns what Encode does, and the cost of each stream.
	EncodeItemized(ctx context.Context, src []byte, progress codecs.Progress) (codecs.Block, []Cost, error)
}
