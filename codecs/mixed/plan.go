package mixed

import (
	"context"

	"github.com/antidictionary/dcar/codecs/internal/x86"
)

// planSpans cuts data into spans. Any plan decodes; this one is cheap to find.
// Each pass stops short once ctx is done.
func planSpans(ctx context.Context, data []byte, minRepeat int) ([]span, error) {
	repeats := findRepeats(ctx, data, minRepeat)
	spans := spansOfKinds(ctx, data, classify(ctx, data, repeats))
	return overlay(spans, repeats), ctx.Err()
}

// spansOfKinds joins windows of one kind, and looks closer at the binary ones.
func spansOfKinds(ctx context.Context, data []byte, kinds []spanKind) []span {
	var spans []span
	var strides strideFinder
	for first, next := 0, 0; first < len(kinds) && ctx.Err() == nil; first = next {
		for next < len(kinds) && kinds[next] == kinds[first] && (next-first)*windowBytes < pieceBytes {
			next++
		}
		s := span{kind: kinds[first], start: first * windowBytes}
		s.length = min(next*windowBytes, len(data)) - s.start
		if s.kind == records {
			if x86.IsCode(data[s.start:s.end()]) {
				s.kind, s.stride = machineCode, defaultStride
			} else {
				s.stride = strides.find(data, s.start, s.end())
			}
		}
		if last := len(spans) - 1; last >= 0 && spans[last].kind == s.kind && spans[last].stride == s.stride {
			spans[last].length += s.length
		} else {
			spans = append(spans, s)
		}
	}
	return spans
}

// overlay returns spans with the repeats cut out of them and put in their place.
func overlay(spans, repeats []span) []span {
	plan := make([]span, 0, len(spans)+2*len(repeats))
	at := 0
	for _, s := range spans {
		for end := s.end(); at < end; at = plan[len(plan)-1].end() {
			part := s
			part.start, part.length = at, end-at
			if len(repeats) > 0 && repeats[0].start == at {
				part, repeats = repeats[0], repeats[1:]
			} else if len(repeats) > 0 {
				part.length = min(part.length, repeats[0].start-at)
			}
			plan = append(plan, part)
		}
	}
	return plan
}
