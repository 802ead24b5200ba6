package main

import (
	"fmt"

	"github.com/cespare/xxhash/v2"
)

// A block is that of format.md, section 4.
type block struct {
	mode           uint64
	n              int
	checksum       uint64
	parameters     []byte
	antidictionary []byte
	payload        []byte
}

func readBlock(body []byte, largestN uint64) (block, error) {
	c := newCursor(body, "a block")
	mode, n, p, a := c.number(), c.number(), c.number(), c.number()
	c.padding()
	c.require(mode < 1<<16, "a block's mode has more than 16 bits")
	c.limit(n, largestN, "a block's n")
	c.limit(p, maxParameters, "a block's parameter field")
	c.limit(a, maxAntidictionary, "a block's antidictionary")
	b := block{mode: mode, n: int(n), checksum: c.u64(), parameters: c.take(p), antidictionary: c.take(a)}
	b.payload = c.rest
	return b, c.err
}

// codecs is indexed by mode. Each returns exactly n bytes, or an error.
var codecs = []func(block) ([]byte, error){decodeStore, decodeStatic, decodeExtended, decodeDynamic, decodeMixed, decodeStreams, decodeFrozen, decodeStreams}

func (b block) decode() ([]byte, error) {
	if b.mode >= uint64(len(codecs)) {
		return nil, errUnsupported.because(fmt.Sprintf("codec number %d", b.mode))
	}
	if err := checkMemory(uint64(b.n)); err != nil {
		return nil, err
	}
	data, err := codecs[b.mode](b)
	if err != nil {
		return nil, err
	}
	if xxhash.Sum64(data) != b.checksum {
		return nil, errInvalid.because("a block's checksum is wrong")
	}
	return data, nil
}

func decodeStore(b block) ([]byte, error) {
	if len(b.parameters) != 0 || len(b.antidictionary) != 0 || len(b.payload) != b.n {
		return nil, errInvalid.because("store: the block is not just n bytes of payload")
	}
	return b.payload, nil
}
