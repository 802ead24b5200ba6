package writing

import (
	"context"
	"errors"
	"io"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/internal/spill"
)

// A Stage holds catalogs and blocks that are to follow those of another archive, so
// that what is carried of that one can depend on how the writing went.
type Stage struct {
	Carried []Carried
	bodies  *spill.Buffer
}

// NewStage returns a Stage, and the Writer that fills it. The other archive has
// blocks blocks, of which held bytes stay in memory. What memory cannot hold goes to a temporary file in dir. The caller
// must close the Writer, and free the Stage.
func NewStage(ctx context.Context, blocks int, held int64, dir string, p *Policy, reporter *report.Reporter) (*Stage, *Writer) {
	memory := reporter.Memory / 32
	plain := *p
	plain.Wrap, plain.Recovery, plain.recoveryMemory = nil, 0, memory+held // the stage takes the place of parity
	w := NewWriter(ctx, io.Discard, &plain, reporter)
	w.stage, w.blockCount = &Stage{bodies: spill.New(memory, dir)}, blocks
	return w.stage, w
}

// Free releases the blocks.
func (s *Stage) Free() {
	s.bodies.Close()
}

func (s *Stage) add(b *pendingBlock) error {
	c := Carried{Catalog: b.catalog.Catalog, Rows: b.rows, Sources: b.catalog.sources}
	if len(b.sealed) > 1 {
		block, offset := b.sealed[1].Header, s.bodies.Len()
		for _, part := range b.sealed[1].Parts {
			if _, err := s.bodies.Append(part); err != nil {
				return err
			}
		}
		c.BodySize, c.ReadBody = block.Length, func(body []byte) error {
			if _, err := s.bodies.ReadAt(body, offset); err != nil {
				return err
			}
			if xxhash.Sum64(body) != block.Sum {
				return errors.New("a temporary file gave back other bytes than it was given")
			}
			s.bodies.Discard(offset + block.Length) // the new archive needs the room
			block.Unmask(body)
			return nil
		}
	}
	s.Carried = append(s.Carried, c)
	return nil
}
