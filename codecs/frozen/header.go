package frozen

import (
	"encoding/binary"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/internal/graph"
)

const (
	// maxEdges keeps a place in the table within a target.
	maxEdges = 1<<22 - 1
	// Each edge costs a decision, and the likeliest decision costs over 1/1500 bit.
	maxEdgesPerByte = 1 << 14
	// A change takes two symbols for its one byte.
	maxSymbolsPerByte = 2
	maxSymbols        = 1 << 29
)

// A header opens a block's antidictionary field, and says how large the rest is.
type header struct {
	symbols      int
	strandLength int
	size         graph.Size
}

func (h header) append(data []byte) []byte {
	for _, field := range []int{h.symbols, h.strandLength, h.size.States, h.size.Edges} {
		data = binary.AppendUvarint(data, uint64(field))
	}
	return data
}

// readHeader returns the header of a block of n bytes, and the graph's stream.
// An empty block has the zero header.
func readHeader(block codecs.Block, n int) (header, []byte, error) {
	data := block.Antidictionary
	if len(block.Params) > 0 {
		return header{}, nil, corrupt("frozen has no parameters, but the block has %d bytes of them", len(block.Params))
	}
	if n == 0 {
		if block.Size() > 0 {
			return header{}, nil, corrupt("an empty block has an antidictionary or a payload")
		}
		return header{}, nil, nil
	}
	var fields [4]uint64
	for i := range fields {
		field, length := binary.Uvarint(data)
		if length <= 0 || data[length-1] == 0 {
			return header{}, nil, corrupt("the antidictionary does not start with its sizes")
		}
		fields[i], data = field, data[length:]
	}
	symbols, strandLength, states, edges := fields[0], fields[1], fields[2], fields[3]
	switch {
	case symbols > maxSymbolsPerByte*uint64(n) || symbols > maxSymbols:
		return header{}, nil, corrupt("a block of %d bytes cannot have %d symbols", n, symbols)
	case strandLength > symbols || strandLength*maxStrands < symbols:
		return header{}, nil, corrupt("%d symbols cannot be cut into at most %d strands of %d", symbols, maxStrands, strandLength)
	case edges > maxEdges || edges < states || edges > maxEdgesPerByte*uint64(len(data)):
		return header{}, nil, corrupt("an antidictionary of %d bytes cannot hold %d states and %d edges", len(data), states, edges)
	}
	return header{int(symbols), int(strandLength), graph.Size{States: int(states), Edges: int(edges)}}, data, nil
}
