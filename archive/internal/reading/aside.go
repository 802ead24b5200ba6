package reading

import (
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/offheap"
)

// An asideBlock is a block of a pipe that was not needed when it went by. Its body
// is in the keeper or in a recording, still coded, in case a later file refers to it.
type asideBlock struct {
	*Block
	record records.Record
	offset int64
}

// putAside reads the block of u into the keeper.
func (p *Traversal) putAside(u *catalogedBlock) error {
	b := &u.block
	if err := p.Reporter.CheckMemory("keeping a block", b.record.Length); err != nil {
		b.failure = err
		return p.source.Body(nil)
	}
	if recording := p.Archive.recording; recording != nil {
		err := p.source.Body(nil)
		if recording.err != nil {
			b.failure = errNotKept(recording.err)
		} else if err == nil {
			p.aside[b.Sequence] = asideBlock{Block: b.Block, record: b.record}
		}
		return err
	}
	return p.line.Borrow(b.record.Length, func() error {
		defer b.free()
		body := offheap.Make[byte](&b.bodyArena, int(b.record.Length))
		if err := p.source.Body(body); err != nil {
			return err
		}
		if offset, err := p.keeper.bytes.Append(body); err != nil {
			b.failure = errNotKept(err)
		} else {
			p.aside[b.Sequence] = asideBlock{b.Block, b.record, offset}
		}
		return nil
	})
}

// recallAside has those blocks decoded that were put aside and that the wanted rows of u refer to.
func (p *Traversal) recallAside(u *catalogedBlock) error {
	for i := range u.rows {
		for _, r := range u.rows[i].References {
			if !u.wanted[i] || r.Source < format.FirstListedSource {
				continue
			}
			if aside, ok := p.aside[u.catalog.Sources[r.Source-format.FirstListedSource]]; ok {
				delete(p.aside, aside.Sequence)
				if err := p.decodeAside(aside); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (p *Traversal) decodeAside(aside asideBlock) error {
	b := &loadedBlock{Block: aside.Block, record: aside.record}
	memory, err := b.read(p.Reporter.Limits, p.line.Reserve, func(body []byte) error {
		if recording := p.Archive.recording; recording != nil {
			return records.ReadBody(recording.file(), aside.record, body)
		}
		_, err := p.keeper.bytes.ReadAt(body, aside.offset)
		return err
	})
	if err != nil {
		return err
	}
	job := b.decodeJob(p.line, p.Reporter, nil, memory)
	job.Finish = func() error {
		b.conclude(p.Reporter)
		p.keeper.keep(b.Block, b.data)
		return nil
	}
	return p.line.Submit(job)
}
