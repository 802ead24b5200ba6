package main

import (
	"context"
	_ "embed"
	"encoding/binary"

	"github.com/antidictionary/dcar/codecs"
)

// wrapBlock needs a recipe that no encoder option gives, so it is made, and
// described, by TestTheWrapVectorWrapsEachSum in codecs/mixed.
//
//go:embed testdata/mixed-wrap.bin
var wrapBlock []byte

func wrappingSums() scenario {
	s := valid("mixed-wrap", "mixed. A logit, and both sums of weights, overflow 32 bits and wrap.", withWrappingSums)
	s.slow = true
	return s
}

func withWrappingSums(d *draft) {
	length, n := binary.Uvarint(wrapBlock)
	paramsLength, m := binary.Uvarint(wrapBlock[n:])
	parts := codecs.Block{Params: wrapBlock[n+m:][:paramsLength], Payload: wrapBlock[n+m:][paramsLength:]}
	codec, err := codecs.ByNumber(mixedMode)
	d.check(err)
	if err != nil {
		return
	}
	content := make([]byte, length)
	d.check(codec.Decode(context.Background(), content, parts, nil))
	b := stored(content)
	b.Mode, b.Params, b.Payload = mixedMode, parts.Params, parts.Payload
	d.addBlock(b, content)
}
