package antidict

import (
	"context"
	"fmt"
	"iter"
	"math"
)

// MaxText is the most symbols that [Find] and [Count] take, both strands
// counted. It does not bind a search for short words of DNA or RNA: see [Finder].
const MaxText = min(math.MaxInt32-1, math.MaxInt/64)

// Options say which words [Find] and [Count] look for.
type Options struct {
	// Alphabet is what words are made of; if empty, the bytes that occur in the
	// text. Any other byte breaks the text in two, and no word spans it.
	Alphabet Alphabet
	// MaxLength leaves out longer words. 0 means no limit.
	MaxLength int
	// MinLength leaves out shorter words.
	MinLength int
	// BothStrands takes a word to occur if it or its reverse complement does. The
	// alphabet must be [DNA] or [RNA].
	BothStrands bool
}

func (o Options) check() error {
	switch {
	case o.MaxLength < 0:
		return fmt.Errorf("the longest word cannot have %d symbols", o.MaxLength)
	case o.MinLength < 0:
		return fmt.Errorf("the shortest word cannot have %d symbols", o.MinLength)
	case o.BothStrands && !o.Alphabet.isBases():
		return fmt.Errorf("only DNA and RNA have two strands, and the alphabet is %s", quote(string(o.Alphabet)))
	}
	return nil
}

// Count returns the number of minimal forbidden words of text. It takes time and
// memory in proportion to the text.
func Count(ctx context.Context, text []byte, options Options) (int64, error) {
	return (&Finder{Options: options, text: text}).Count(ctx)
}

// Find returns the minimal forbidden words of text, which must not change while
// they are in use. It takes time and memory in proportion to the text.
func Find(ctx context.Context, text []byte, options Options) (*Words, error) {
	return (&Finder{Options: options, text: text}).Find(ctx)
}

// Words is the minimal forbidden words of a text. It takes memory in proportion
// to the text, however many and long they are.
type Words struct {
	alphabet Alphabet
	count    int64
	all      iter.Seq[[]byte]
}

// Alphabet returns the alphabet that was searched, in ascending order.
func (w *Words) Alphabet() Alphabet { return w.alphabet }

// Len returns the number of words.
func (w *Words) Len() int64 { return w.count }

// All yields the words, shortest first and then in order of their bytes. Each
// is valid until the next is asked for.
func (w *Words) All() iter.Seq[[]byte] {
	if w.count == 0 {
		return func(func([]byte) bool) {}
	}
	return w.all
}

// Strings returns the words in the order of [Words.All].
func (w *Words) Strings() []string {
	words := make([]string, 0, w.count)
	for word := range w.All() {
		words = append(words, string(word))
	}
	return words
}
