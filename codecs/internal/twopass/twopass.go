// Package twopass runs the steps that the static and extended codecs have in
// common: get an antidictionary, store it, and walk its automaton.
package twopass

import (
	"bytes"
	"context"
	"fmt"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/internal/graph"
	"github.com/antidictionary/dcar/codecs/internal/rangecoder"
	"github.com/antidictionary/dcar/internal/offheap"
)

// MaxTotal is the sum of a state's counts at which they are halved.
const MaxTotal = 1<<16 - 1

const bytesPerReport = 1 << 16

// A Code is Table I over some alphabet.
type Code struct {
	Alphabet int
	// WalkerMemory returns the most bytes that NewWalker allocates.
	WalkerMemory func(graph.Size) int64
	// NewWalker returns a walker that reads stream or, if it is not decoding,
	// writes into stream, which is zeroed and longer than the block.
	NewWalker func(arena *offheap.Arena, g *graph.Graph, stream []byte, decoding bool) Walker
}

// A Walker walks G(A) along one block, in one direction.
type Walker interface {
	// Encode goes on until block[:end] is coded. The graph must allow the block.
	Encode(block []byte, end int)
	// Finish returns e(x) for a block of the given size.
	Finish(size int) ([]byte, codecs.Cases)
	// Decode goes on until block[:end] is filled, and reports whether the stream lasted.
	Decode(block []byte, end int) bool
	// Close checks that the stream was used exactly.
	Close() error
}

// NewCoder returns the range coder for the arguments of [Code.NewWalker].
func NewCoder(stream []byte, decoding bool) rangecoder.Coder {
	if decoding {
		return rangecoder.NewDecoder(stream)
	}
	return rangecoder.NewEncoder(stream)
}

// A Source provides the antidictionary for a block.
type Source interface {
	// Cost returns the most that Outline takes for a block of n bytes.
	Cost(n int) Cost
	// Outline returns an antidictionary that src, which is not empty, obeys.
	Outline(ctx context.Context, arena *offheap.Arena, src []byte, report Reporter) (graph.Outline, error)
}

// A Cost bounds the making of an outline.
type Cost struct {
	Size graph.Size
	// Phases holds the bytes in use during each phase, and Kept those of the outline itself.
	Phases []int64
	Kept   int64
}

// A Reporter is told how much of a task is done, and returns an error if the
// task should stop.
type Reporter func(part, whole int) error

// Within returns the reporter for a step that spans the given percentages of r's task.
func (r Reporter) Within(from, to int) Reporter {
	const scale = 1 << 10
	return func(part, whole int) error {
		return r(from*scale+int(int64(to-from)*scale*int64(part)/int64(whole)), 100*scale)
	}
}

// An Encoder implements [codecs.Encoder], [codecs.CaseCounter] and [codecs.BlockSizer].
type Encoder struct {
	Code         Code
	Source       Source
	Params       []byte
	DefaultBlock int
}

// BlockSize implements [codecs.BlockSizer].
func (e *Encoder) BlockSize() int { return e.DefaultBlock }

// payloadRoom is more than e(x) takes for any ordinary block of n bytes.
func payloadRoom(n int) int { return n + n/4 + 1024 }

// EncodeMemory implements [codecs.Encoder].
func (e *Encoder) EncodeMemory(n int) int64 {
	// Large tables go back to the system between phases, but small ones wait for the collector.
	const smallTables = 32 << 20
	cost := e.Source.Cost(n)
	peak := cost.Kept + cost.Size.WriteMemory() + e.Code.WalkerMemory(cost.Size) + 2*int64(payloadRoom(n))
	sum := peak
	for _, phase := range cost.Phases {
		peak, sum = max(peak, phase), sum+phase
	}
	return min(sum, peak+smallTables)
}

// Encode implements [codecs.Encoder].
func (e *Encoder) Encode(ctx context.Context, src []byte, progress codecs.Progress) (codecs.Block, error) {
	block, _, err := e.EncodeCounting(ctx, src, progress)
	return block, err
}

// EncodeCounting implements [codecs.CaseCounter].
func (e *Encoder) EncodeCounting(ctx context.Context, src []byte, progress codecs.Progress) (codecs.Block, codecs.Cases, error) {
	const walkFrom = 80 // percent of the time
	block := codecs.Block{Params: bytes.Clone(e.Params)}
	if err := progress.Report(ctx, 0); err != nil || len(src) == 0 {
		return block, codecs.Cases{}, err
	}
	report := Reporter(func(part, whole int) error {
		return progress.Report(ctx, int(int64(len(src))*int64(part)/int64(whole)))
	})
	var arena offheap.Arena
	defer arena.Free()
	walker, antidictionary, err := e.firstPass(ctx, &arena, src, report.Within(0, walkFrom))
	for end := 0; end < len(src) && err == nil; {
		end += min(bytesPerReport, len(src)-end)
		walker.Encode(src, end)
		err = report.Within(walkFrom, 100)(end, len(src))
	}
	if err != nil {
		return codecs.Block{}, codecs.Cases{}, err
	}
	payload, cases := walker.Finish(len(src))
	block.Antidictionary, block.Payload = antidictionary, bytes.Clone(payload)
	return block, cases, nil
}

func (e *Encoder) firstPass(ctx context.Context, arena *offheap.Arena, src []byte, report Reporter) (Walker, []byte, error) {
	var scratch offheap.Arena
	defer scratch.Free()
	outline, err := e.Source.Outline(ctx, &scratch, src, report)
	if err != nil {
		return nil, nil, err
	}
	g, antidictionary, err := graph.Write(ctx, &scratch, outline, e.Code.Alphabet)
	if err != nil {
		return nil, nil, err
	}
	return e.Code.NewWalker(arena, g, offheap.Make[byte](arena, payloadRoom(len(src))), false), antidictionary, nil
}

// DecodeMemory returns the most bytes that Decode allocates.
func (c Code) DecodeMemory(block codecs.Block, n int) (int64, error) {
	if n == 0 {
		return 0, checkEmpty(block)
	}
	size, _, err := graph.ReadSize(block.Antidictionary, c.Alphabet)
	if err != nil {
		return 0, err
	}
	return size.ReadMemory() + c.WalkerMemory(size), nil
}

func checkEmpty(block codecs.Block) error {
	if len(block.Antidictionary)+len(block.Payload) > 0 {
		return fmt.Errorf("%w: an empty block has an antidictionary or a payload", codecs.ErrCorrupt)
	}
	return nil
}

// Decode fills dst from a block whose parameters the caller has checked.
func (c Code) Decode(ctx context.Context, dst []byte, block codecs.Block, progress codecs.Progress) error {
	if err := progress.Report(ctx, 0); err != nil {
		return err
	}
	if len(dst) == 0 {
		return checkEmpty(block)
	}
	var arena, scratch offheap.Arena
	defer arena.Free()
	defer scratch.Free()
	g, err := graph.Read(ctx, &scratch, block.Antidictionary, c.Alphabet)
	if err != nil {
		return err
	}
	walker := c.NewWalker(&arena, g, block.Payload, true)
	scratch.Free()
	for end := 0; end < len(dst); {
		end += min(bytesPerReport, len(dst)-end)
		if !walker.Decode(dst, end) {
			return fmt.Errorf("%w: the payload ends before byte %d of %d", codecs.ErrCorrupt, end, len(dst))
		}
		if err := progress.Report(ctx, end); err != nil {
			return err
		}
	}
	return walker.Close()
}
