package frozen

import "math/bits"

// The alphabet of the walk. A symbol below copyMark is a byte. A copy is copyMark,
// a distance symbol and a length symbol, so the graph predicts copies as it does
// bytes. A change is changeMark and a byte, to be added to the byte that the latest
// copy's distance points at.
const (
	copyMark      = 256
	changeMark    = 257
	firstDistance = changeMark + 1
	firstLength   = firstDistance + distanceCodes
	alphabet      = firstLength + lengthCodes
	symbolBits    = 9

	// The first distance codes name the latest distances. The next give a small
	// change from the very latest, as when a field of a line has another length.
	recentCodes   = 4
	nearCodes     = 14
	maxNear       = 64
	firstFar      = recentCodes + nearCodes
	distanceCodes = firstFar + 3*46

	lengthCodes  = 96
	exactLengths = 64
	minLength    = 2
	maxLength    = minLength + 1<<14 - 1
)

// A span is the values that one code stands for: base + x<<shift, where x is a
// number of so many extra bits.
type span struct {
	base         uint32
	extra, shift uint8
}

// distanceSpans has three codes for each half of an octave: for odd distances,
// for twice an odd one, and for multiples of 4, which tables and machine code favour.
var distanceSpans = func() (spans [distanceCodes]span) {
	for code := range nearCodes {
		extra := max(code/2-1, 0)
		spans[recentCodes+code] = span{base: 1 + 1<<(code/2)>>1, extra: uint8(extra)}
	}
	for code := range distanceCodes - firstFar {
		bucket, kind := code/3, code%3
		base, extra, shift := bucket, 0, min(kind+1, 2)
		if bucket >= 4 {
			extra = bucket/2 - 1
			base = (2 + bucket%2) << extra
		}
		spans[firstFar+code] = span{uint32(base<<shift + 1<<kind), uint8(extra), uint8(shift)}
	}
	return spans
}()

var lengthSpans = func() (spans [lengthCodes]span) {
	for code := range spans {
		base, extra := code, 0
		if code >= exactLengths {
			extra = code/4 - 12
			base = (4 + code%4) << extra
		}
		spans[code] = span{base: uint32(minLength + base), extra: uint8(extra)}
	}
	return spans
}()

func distanceCode(distance uint32) int {
	kind := bits.TrailingZeros32(distance | 4)
	rest := (distance - 1) >> min(kind+1, 2)
	extra := bits.Len32(rest|2) - 2
	return firstFar + 3*(2*extra+int(rest>>extra)) + kind
}

func lengthCode(length uint32) int {
	rest := length - minLength
	if rest < exactLengths {
		return int(rest)
	}
	extra := bits.Len32(rest) - 3
	return 4*(extra+11) + int(rest>>extra)
}

// recentDistances holds the distances of the latest copies, latest first.
type recentDistances [recentCodes]uint32

var initialDistances = recentDistances{1, 2, 3, 4}

// code returns the cheapest code for a distance.
func (r *recentDistances) code(distance uint32) int {
	for code, recent := range r {
		if recent == distance {
			return code
		}
	}
	return r.newCode(distance)
}

// newCode returns the code for a distance, leaving aside whether it is a recent one.
func (r *recentDistances) newCode(distance uint32) int {
	// A short distance is cheaper as it is.
	change := max(distance, r[0]) - min(distance, r[0])
	if change-1 >= maxNear || distance < 4*change {
		return distanceCode(distance)
	}
	return recentCodes + 2*bits.Len32(change-1) + int((distance-r[0])>>31)
}

// use puts a distance that had the given code first.
func (r *recentDistances) use(code int, distance uint32) {
	if code >= 3 {
		r[3] = r[2]
	}
	if code >= 2 {
		r[2] = r[1]
	}
	if code >= 1 {
		r[1] = r[0]
	}
	r[0] = distance
}
