package mixed

import (
	"context"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/codecs/internal/rangecoder"
	"github.com/antidictionary/dcar/codecs/internal/x86"
	"github.com/antidictionary/dcar/internal/offheap"
)

// reportBytes is how many bytes go by between reports of progress.
const reportBytes = 16 << 10

// A payload has three streams. The first two are preceded by their lengths.
type streams struct {
	spans, stored, modelled []byte
}

func splitPayload(payload []byte) (streams, error) {
	var parts [2][]byte
	for i := range parts {
		length, n := binary.Uvarint(payload)
		if n <= 0 || length > uint64(len(payload)-n) {
			return streams{}, fmt.Errorf("%w: a stream runs past the payload's end", codecs.ErrCorrupt)
		}
		parts[i], payload = payload[n:n+int(length)], payload[n+int(length):]
	}
	return streams{spans: parts[0], stored: parts[1], modelled: payload}, nil
}

// A reporter passes progress on, and checks for cancellation, every reportBytes.
type reporter struct {
	ctx      context.Context
	progress codecs.Progress
	due      int
}

func (r *reporter) reach(at int) error {
	if at < r.due {
		return nil
	}
	r.due = at + reportBytes
	return r.progress.Report(r.ctx, at)
}

// codeSpan runs a span through the model. Copied and stored bytes must be in place.
func (m *model) codeSpan(s span, report *reporter) error {
	if s.kind == stored || s.kind == copied {
		m.pass(s)
		return report.reach(s.start)
	}
	m.begin(s)
	for at := s.start; at < s.end(); at += reportBytes {
		if err := report.reach(at); err != nil {
			return err
		}
		m.code(at, min(at+reportBytes, s.end()))
		if m.coder.Overrun() {
			return m.coder.Close()
		}
	}
	return nil
}

// encodeSpans returns the payload that codes src as the given spans.
func encodeSpans(ctx context.Context, p *params, src []byte, spans []span, progress codecs.Progress) ([]byte, error) {
	var arena offheap.Arena
	defer arena.Free()
	data := src
	if slices.ContainsFunc(spans, func(s span) bool { return s.kind == machineCode }) {
		data = offheap.Make[byte](&arena, len(src))
		filterCalls(data, src, spans)
	}

	list := spanCoder{coder: rangecoder.NewEncoder(nil), size: len(src)}
	m := newModel(&arena, p, rangecoder.NewEncoder(offheap.Make[byte](&arena, outputRoom(len(src)))), data)
	storedBytes, report := 0, reporter{ctx: ctx, progress: progress}
	for _, s := range spans {
		if _, err := list.code(s); err != nil {
			return nil, err
		}
		if err := m.codeSpan(s, &report); err != nil {
			return nil, err
		}
		if s.kind == stored {
			storedBytes += s.length
		}
	}

	listed, modelled := list.coder.Finish(), m.coder.Finish()
	payload := make([]byte, 0, 2*binary.MaxVarintLen32+len(listed)+storedBytes+len(modelled))
	payload = append(binary.AppendUvarint(payload, uint64(len(listed))), listed...)
	payload = binary.AppendUvarint(payload, uint64(storedBytes))
	for _, s := range spans {
		if s.kind == stored {
			payload = append(payload, src[s.start:s.end()]...)
		}
	}
	return append(payload, modelled...), progress.Report(ctx, len(src))
}

// outputRoom is more than the model writes for n bytes that it cannot predict.
func outputRoom(n int) int { return n + n/8 + 64 }

// filterCalls fills data with the bytes that the model sees: those of src, with
// calls made absolute, also where they are copied.
func filterCalls(data, src []byte, spans []span) {
	copy(data, src)
	for _, s := range spans {
		switch s.kind {
		case machineCode:
			x86.MakeAbsolute(data[s.start:s.end()], uint32(s.start))
		case copied:
			s.copyInto(data)
		}
	}
}

// eachSpan decodes the list of spans of a block of size bytes.
func eachSpan(list []byte, size int, visit func(span) error) error {
	c := spanCoder{coder: rangecoder.NewDecoder(list), size: size}
	for c.last.end() < size && !c.coder.Overrun() {
		s, err := c.code(span{})
		if err != nil {
			return err
		}
		if err := visit(s); err != nil {
			return err
		}
	}
	return c.coder.Close()
}

func decodeSpans(ctx context.Context, p *params, dst []byte, in streams, progress codecs.Progress) error {
	var arena offheap.Arena
	defer arena.Free()
	m := newModel(&arena, p, rangecoder.NewDecoder(in.modelled), dst)
	filtered, report := false, reporter{ctx: ctx, progress: progress}
	err := eachSpan(in.spans, len(dst), func(s span) error {
		switch s.kind {
		case copied:
			s.copyInto(dst)
		case stored:
			if len(in.stored) < s.length {
				return fmt.Errorf("%w: the stored bytes run out at %d", codecs.ErrCorrupt, s.start)
			}
			in.stored = in.stored[copy(dst[s.start:s.end()], in.stored):]
		case machineCode:
			filtered = true
		}
		return m.codeSpan(s, &report)
	})
	if err != nil {
		return err
	}
	if len(in.stored) > 0 {
		return fmt.Errorf("%w: %d stored bytes belong to no span", codecs.ErrCorrupt, len(in.stored))
	}
	if err := m.coder.Close(); err != nil {
		return err
	}
	if filtered {
		if err := unfilterCalls(dst, in.spans); err != nil {
			return err
		}
	}
	return progress.Report(ctx, len(dst))
}

// unfilterCalls undoes filterCalls.
func unfilterCalls(data, list []byte) error {
	return eachSpan(list, len(data), func(s span) error {
		switch s.kind {
		case machineCode:
			x86.MakeRelative(data[s.start:s.end()], uint32(s.start))
		case copied:
			s.copyInto(data)
		}
		return nil
	})
}
