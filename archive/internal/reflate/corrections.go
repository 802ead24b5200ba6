package reflate

import (
	"context"
	"math/bits"
	"slices"
)

const (
	maxBlockTokens = 1 << 20

	// Right guesses are counted in runs until a run is shorter than shortRun. Then each
	// guess has a flag, until calmStreak in a row are right.
	shortRun   = 32
	calmStreak = 256

	lengthClasses = 12

	// New settings fill the matcher's tables again, so they hold for at least this many bytes of content.
	settlingTime = 4096
)

// A model is all that a segment's corrections learn.
type model struct {
	more, final, headless, endless, empty, retuned counter

	kind     [2]changeModel // by whether the block is empty
	size     [2]changeModel // of blocks with tokens, and of stored ones
	padding  numberModel
	settings [settingCount]changeModel
	header   headerModel

	run       numberModel
	missed    [2][lengthClasses][5][4]counter
	isLiteral [lengthClasses][5]counter
	noRecord  [2][lengthClasses]counter
	unlisted  counter
	record    [2][4]numberModel
	other     numberModel
	distance  numberModel
	shortfall [3][lengthClasses]numberModel
}

// A segmentCoder codes the corrections of one segment at a time, in either direction.
type segmentCoder struct {
	coder
	ctx      context.Context
	model    model
	settings settings
	matcher  matcher
	tuner    tuner

	sizes  [2]int // of the last block with tokens and the last stored one, of those that said so
	streak int    // right guesses in a row; from calmStreak on they are counted in runs
	recent int    // which of the last two guesses were wrong
	misses int    // in the segment so far

	runLength    int // of the run being decoded
	settledUntil int // the position in the piece before which the settings cannot change

	records, others []token

	// The block being decoded.
	block  block
	header header

	droppedBits int // of the last byte of the last piece that was cut
}

func (s *segmentCoder) start(ctx context.Context) {
	s.ctx, s.model, s.settings = ctx, model{}, initialSettings
	s.sizes, s.streak, s.recent, s.misses = [2]int{}, calmStreak, 0, 0
}

func (s *segmentCoder) startPiece(data []byte) {
	s.matcher.reset(&s.settings, data)
	s.settledUntil = 0
}

// release lets go of the caller's memory.
func (s *segmentCoder) release() {
	s.ctx, s.data, s.matcher.data = nil, nil, nil
	s.tuner.release()
}

// encode returns the corrections of a segment's pieces.
func (s *segmentCoder) encode(ctx context.Context, pieces []piece, content []byte) ([]byte, error) {
	s.start(ctx)
	s.startEncoding()
	s.tuner.start()
	for i := range pieces {
		p := &pieces[i]
		data, at := content[p.at-p.history:p.end], p.history
		s.startPiece(data)
		for j := range p.blocks {
			b := &p.blocks[j]
			if _, err := s.codeBlock(p, b, at, j == 0, j == len(p.blocks)-1); err != nil {
				return nil, err
			}
			at += b.size
		}
		if !p.cut {
			s.codePadding(&p.padding)
		}
	}
	return s.finish(), nil
}

// codeBlock codes the block at a position of the matcher's data, and whether it is the
// piece's last.
func (s *segmentCoder) codeBlock(p *piece, b *block, at int, first, last bool) (bool, error) {
	m, left := &s.model, len(s.matcher.data)-at
	last = !s.bit(&m.more, !last)
	empty := left == 0 || !last && s.bit(&m.empty, b.size == 0)
	kind := s.change(&m.kind[boolToInt(empty)], int(dynamic), int(b.kind))
	if kind > int(dynamic) {
		return false, invalid("a block of an unknown kind")
	}
	b.kind = blockKind(kind)
	b.headless = first && p.resumed && b.kind != stored && s.bit(&m.headless, b.headless)
	b.endless = last && p.cut && b.kind != stored && s.bit(&m.endless, b.endless)
	b.final = last && (!p.cut || b.endless && s.bit(&m.final, b.final))

	// size is in bytes for a stored block, and otherwise in tokens.
	size := left
	if empty {
		size = 0
	} else if !last {
		i := boolToInt(b.kind == stored)
		s.sizes[i] = s.change(&m.size[i], s.sizes[i], [2]int{len(b.tokens), b.size}[i])
		size = s.sizes[i]
	}
	if b.kind == stored {
		if size > min(left, maxStored) {
			return false, invalid("a stored block is too long")
		}
		b.size, s.matcher.held = size, 0
		s.codePadding(&b.padding)
		return last, nil
	}
	if size > 0 {
		if err := s.codeSettings(b, at); err != nil {
			return false, err
		}
	}
	if err := s.codeTokens(b, at, min(size, maxBlockTokens)); err != nil {
		return false, err
	}
	if last && b.size != left || !last && len(b.tokens) != size {
		return false, invalid("a block has too many tokens")
	}
	if b.kind == dynamic {
		return last, s.codeHeader(b, s.matcher.data[at:])
	}
	return last, nil
}

// codePadding codes the bits that fill a byte. A value that is too large stays too large.
func (s *segmentCoder) codePadding(padding *uint8) {
	*padding = uint8(min(s.number(&s.model.padding, int(*padding)), 255))
}

var errPadding = invalid("padding does not fit its byte")

func (s *segmentCoder) codeSettings(b *block, at int) error {
	if at < s.settledUntil {
		return nil
	}
	next, retuned := s.settings, false
	if !s.decoding {
		next, retuned = s.tuner.choose(s.settings, s.matcher.data, at, b.tokens, s.misses)
	}
	if !s.bit(&s.model.retuned, retuned) {
		return nil
	}
	wanted := next.fields()
	for i, field := range s.settings.fields() {
		*field = s.change(&s.model.settings[i], *field, *wanted[i])
	}
	if !s.settings.valid() {
		return invalid("a setting is out of range")
	}
	s.matcher.reset(&s.settings, s.matcher.data)
	s.settledUntil = at + settlingTime
	return nil
}

// codeTokens codes count tokens from a position on, or as many as reach the piece's end.
func (s *segmentCoder) codeTokens(b *block, start, count int) error {
	m, at := &s.matcher, start
	run, actual := 0, token(0)
	for i := 0; i < count && at < len(m.data); i++ {
		if i%1024 == 0 && s.ctx.Err() != nil {
			return s.ctx.Err()
		}
		if !s.decoding {
			actual = b.tokens[i]
		}
		t, found := m.guess(at)
		if s.codeMiss(&run, t, found, actual != t) {
			var err error
			if t, err = s.correct(at, t, found, actual); err != nil {
				return err
			}
		}
		if s.decoding {
			b.tokens = append(grown(b.tokens, 1), t)
		}
		m.advance(at, t)
		at += t.length()
	}
	b.size = at - start
	switch {
	case run <= 0:
	case s.decoding:
		return invalid("a run of right guesses is longer than its block")
	default:
		s.number(&s.model.run, 0)
	}
	return nil
}

func lengthClass(length int) int {
	if length <= 8 {
		return max(length-2, 0)
	}
	return min(bits.Len(uint(length-1))+3, lengthClasses-1)
}

func distanceClass(distance int) int { return max(bits.Len(uint(distance))-7, 0) / 2 }

// codeMiss codes whether a guess is wrong. In an encoder, run counts the guesses of the
// current run. In a decoder it counts them down, from 0 if the run lasts to the block's end.
func (s *segmentCoder) codeMiss(run *int, guess, found token, missed bool) bool {
	if s.streak < calmStreak {
		state := &s.model.missed[boolToInt(guess == literal)][lengthClass(found.length())][distanceClass(found.distance())][s.recent]
		missed = s.bit(state, missed)
		s.recent = s.recent<<1&3 | boolToInt(missed)
		s.streak = (s.streak + 1) * boolToInt(!missed)
		return missed
	}
	length := shortRun
	if s.decoding {
		if *run == 0 {
			*run = s.number(&s.model.run, 0)
			s.runLength = *run
		}
		*run--
		missed, length = *run == 0, s.runLength
	} else {
		*run++
		if missed {
			length, *run = s.number(&s.model.run, *run), 0
		}
	}
	if missed && length < shortRun {
		s.streak = 0
	}
	return missed
}

// correct codes the true token where the guess is wrong.
func (s *segmentCoder) correct(at int, guess, found, actual token) (token, error) {
	m, class, guessedLiteral := &s.model, lengthClass(found.length()), boolToInt(guess == literal)
	s.matcher.held = 0
	s.misses++
	if guess != literal && s.bit(&m.isLiteral[class][distanceClass(found.distance())], actual == literal) {
		return literal, nil
	}
	s.records, s.others = s.matcher.candidates(at, s.records[:0], s.others[:0])
	slices.Reverse(s.records)
	sameDistance := func(t token) bool { return t.distance() == actual.distance() }
	record, other := slices.IndexFunc(s.records, sameDistance), slices.IndexFunc(s.others, sameDistance)

	var whole token // the match at the true distance, as long as it can be
	switch data := s.matcher.data; {
	case len(s.records) > 0 && !s.bit(&m.noRecord[guessedLiteral][class], record < 0):
		whole = pick(s.records, s.number(&m.record[guessedLiteral][min(len(s.records), 4)-1], record))
	case len(s.others) > 0 && !s.bit(&m.unlisted, other < 0):
		whole = pick(s.others, s.number(&m.other, other))
	default:
		if d := 1 + s.number(&m.distance, actual.distance()-1); d <= min(at, windowSize) {
			whole = match(commonLength(data, at, d, min(maxMatch, len(data)-at)), d)
		}
	}
	kind := guessedLiteral
	if whole == guess {
		kind = 2
	}
	length := whole.length() - s.number(&m.shortfall[kind][lengthClass(whole.length())], whole.length()-actual.length())
	if length < minMatch {
		return 0, invalid("a correction names no match")
	}
	return match(length, whole.distance()), nil
}

func pick(list []token, i int) token {
	if i >= len(list) {
		return 0
	}
	return list[i]
}
