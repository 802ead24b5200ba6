package streams

import (
	"context"
	"fmt"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/store"
	"github.com/antidictionary/dcar/codecs/streams/internal/steps"
	"github.com/antidictionary/dcar/internal/offheap"
)

// slack covers small objects, and the rounding of allocations.
const slack = 256 << 10

func (c codec) DecodeMemory(block codecs.Block, n int) (int64, error) {
	root, err := c.readPlan(block, n)
	if err != nil {
		return 0, err
	}
	var buffers, model, tables, litter int64
	root.walk(func(s *stream) {
		for _, part := range s.parts {
			buffers += int64(part.length)
		}
		if s.step != nil {
			tables = max(tables, steps.JoinMemory(s.step, s.parts[0].length))
		}
	})
	for _, leaf := range root.leaves() {
		memory, err := innerCodec(leaf.codec).DecodeMemory(leaf.coded, leaf.length)
		if err != nil {
			return 0, err
		}
		model, litter = max(model, memory), min(litter+memory, maxLitter)
	}
	return buffers + model + tables + litter + slack, nil
}

// maxLitter is for small models, which come from the heap and linger until they are collected.
const maxLitter = 8 << 20

// A decoding holds the bytes of the streams that have been decoded and not yet joined.
type decoding map[*stream]*buffer

type buffer struct {
	arena offheap.Arena
	data  []byte
}

func (c codec) Decode(ctx context.Context, dst []byte, block codecs.Block, progress codecs.Progress) error {
	root, err := c.readPlan(block, len(dst))
	if err != nil {
		return err
	}
	d := decoding{root: {data: dst}}
	defer func() {
		for _, b := range d {
			b.arena.Free()
		}
	}()
	tasks, err := d.leafTasks(ctx, root, block.Payload)
	if err != nil {
		return err
	}
	if err := runSideBySide(ctx, tasks, len(dst), progress); err != nil {
		return err
	}
	if err := d.join(ctx, root); err != nil {
		return err
	}
	return progress.Report(ctx, len(dst))
}

func (d decoding) bytesOf(s *stream) []byte {
	if d[s] == nil {
		b := &buffer{}
		b.data, d[s] = offheap.Make[byte](&b.arena, s.length), b
	}
	return d[s].data
}

func (d decoding) leafTasks(ctx context.Context, root *stream, payload []byte) (tasks []task, err error) {
	payloads := steps.Reader{Data: payload}
	for _, leaf := range root.leaves() {
		inner := innerCodec(leaf.codec)
		t := task{length: leaf.length}
		if t.memory, err = inner.DecodeMemory(leaf.coded, leaf.length); err != nil {
			return nil, err
		}
		leaf.coded.Payload = payloads.Bytes(leaf.payloadLength)
		if leaf.codec != store.Number {
			t.effort = leaf.payloadLength + leaf.length/8
		}
		data := d.bytesOf(leaf)
		t.run = func(progress codecs.Progress) error { return inner.Decode(ctx, data, leaf.coded, progress) }
		tasks = append(tasks, t)
	}
	if payloads.Bad || len(payloads.Data) > 0 {
		return nil, fmt.Errorf("%w: the streams' payloads do not add up to the block's", codecs.ErrCorrupt)
	}
	return tasks, nil
}

// join makes s from the leaves below it.
func (d decoding) join(ctx context.Context, s *stream) error {
	if s.step == nil {
		return ctx.Err()
	}
	parts := make([][]byte, len(s.parts))
	for i, part := range s.parts {
		if err := d.join(ctx, part); err != nil {
			return err
		}
		parts[i] = d.bytesOf(part)
	}
	err := s.step.Join(d.bytesOf(s), parts)
	for _, part := range s.parts {
		d[part].arena.Free()
	}
	return err
}
