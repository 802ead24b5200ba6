package mixed

import (
	"github.com/antidictionary/dcar/codecs/internal/rangecoder"
)

const (
	streakBits    = 16
	streakClasses = 16
	lengthClasses = 16
	missClasses   = 4
)

// A shortcut knows how often a match is right. Where that is often enough, one
// flag codes the byte and no slot is touched.
type shortcut struct {
	// streaks counts how many times running a match has been right about one
	// byte after two others. It tells the fixed parts of a log line from its fields.
	streaks [1 << streakBits]uint8
	records [lengthClasses * streakClasses * missClasses]record
}

// A record is a probability that adapts fast at first. Its bits are those of a
// cell's state.
type record uint32

func (r record) probability() uint32 {
	return max(uint32(r^cellHalf)>>(32-rangecoder.ProbabilityBits), 1)
}

func (r *record) update(bit uint32) {
	*r = record(updatedState(uint32(*r), bit, maxCellCount))
}

func (s *shortcut) streak(history uint64, expected uint32) *uint8 {
	return &s.streaks[(uint32(history)<<8|expected)*0x9E3779B1>>(32-streakBits)]
}

// lookUp returns the streak and the record that bear on a match's next byte.
func (s *shortcut) lookUp(m *matcher, history uint64) (*uint8, *record) {
	streak := s.streak(history, m.expected)
	length := uint32(countClasses[uint(m.length)/2%2048])
	misses := uint32(min(m.missCount, missClasses-1))
	return streak, &s.records[(length*streakClasses+uint32(countClasses[*streak]))*missClasses+misses]
}
