package main

import "encoding/binary"

// A dynamicCoder answers the two questions of "Decoding a byte" in dynamic.md.
type dynamicCoder interface {
	isNew(beta *context) bool
	pick(beta *context) (byte, error)
}

// bytesPerEdge allows for an edge, its share of a context, and room to grow.
const bytesPerEdge = 96

// decodeDynamic follows dynamic.md.
func decodeDynamic(b block) ([]byte, error) {
	if len(b.parameters) != 6 || len(b.antidictionary) != 0 {
		return nil, errInvalid.because("dynamic: the parameters are not 6 bytes, or there is an antidictionary")
	}
	depth, edgeLimit := int(b.parameters[1]), binary.BigEndian.Uint32(b.parameters[2:])
	if b.parameters[0] > 1 || edgeLimit < 1 || edgeLimit > 60_000_000 {
		return nil, errInvalid.because("dynamic: a parameter is out of range")
	}
	coder, stream, err := newDynamicCoder(b)
	if err != nil {
		return nil, err
	}
	model := newDynamicModel(depth)
	data := make([]byte, 0, b.n)
	for len(data) < b.n && !stream.overrun() {
		if model.edges >= int(edgeLimit) {
			model = newDynamicModel(depth)
		}
		// The check is made as the model grows, since most blocks need far less than E allows.
		if err := checkMemory(bytesPerEdge * uint64(model.edges)); err != nil {
			return nil, err
		}
		c, err := findByte(model.beta, coder, stream)
		if err != nil {
			return nil, err
		}
		data = append(data, c)
		model.count(c)
		model.extend(data)
	}
	return data, stream.checkEnd()
}

func newDynamicCoder(b block) (dynamicCoder, *rangeDecoder, error) {
	if b.parameters[0] == 1 {
		return newPaperCoder(b.payload, uint64(b.n))
	}
	stream := newRangeDecoder(b.payload)
	return &adaptiveCoder{stream: stream}, stream, nil
}

// findByte is steps 2 and 3.
func findByte(beta *context, coder dynamicCoder, stream *rangeDecoder) (byte, error) {
	switch {
	case coder.isNew(beta):
		return coder.pick(beta)
	case len(beta.followers) == 0:
		return 0, errInvalid.because("dynamic: the first byte of a history is not new")
	case len(beta.followers) == 1:
		return beta.followers[0].symbol, nil
	}
	i := stream.symbol(beta.total, func(i int) int { return int(beta.followers[i].count) })
	return beta.followers[i].symbol, nil
}
