package dynamic

import (
	"encoding/binary"
	"fmt"

	"github.com/antidictionary/dcar/codecs"
)

// The values of params.coder, which index coderNames.
const (
	adaptiveCoder = iota
	paperCoder
)

var coderNames = []string{"adaptive", "paper"}

const (
	depthLimit = 255
	// edgeLimit keeps a tree under 2 GiB, which a 32-bit program can index.
	edgeLimit = 60_000_000
	// lengthLimit keeps text positions clear of the pending bit.
	lengthLimit = 1<<31 - 2
	paramsSize  = 6
)

// params are a block's parameters (spec/dynamic.md, "Parameters").
type params struct {
	coder    int
	depth    int
	maxEdges int
}

var defaults = params{coder: adaptiveCoder, depth: 5, maxEdges: 10_000_000}

func (p *params) set(s codecs.Setting) (err error) {
	switch s.Key {
	case "coder":
		p.coder, err = s.Choice(coderNames...)
	case "depth":
		p.depth, err = s.Int(0, depthLimit)
	case "edges":
		p.maxEdges, err = s.Int(1, edgeLimit)
	}
	return err
}

func (p params) bytes() []byte {
	return binary.BigEndian.AppendUint32([]byte{byte(p.coder), byte(p.depth)}, uint32(p.maxEdges))
}

// readParams checks all that can be checked of a block without its payload.
func readParams(block codecs.Block, n int) (params, error) {
	b := block.Params
	if len(b) != paramsSize || len(block.Antidictionary) != 0 {
		return params{}, fmt.Errorf("%w: a dynamic block has %d bytes of parameters and no antidictionary, not %d and %d",
			codecs.ErrCorrupt, paramsSize, len(b), len(block.Antidictionary))
	}
	maxEdges := binary.BigEndian.Uint32(b[2:])
	if int(b[0]) >= len(coderNames) || maxEdges < 1 || maxEdges > edgeLimit || n > lengthLimit {
		return params{}, fmt.Errorf("%w: a dynamic block with coder %d, %d edges and %d bytes", codecs.ErrCorrupt, b[0], maxEdges, n)
	}
	return params{coder: int(b[0]), depth: int(b[1]), maxEdges: int(maxEdges)}, nil
}
