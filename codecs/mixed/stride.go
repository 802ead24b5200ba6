package mixed

import "encoding/binary"

const (
	// pieceBytes is the unit in which binary data is searched for records and calls.
	pieceBytes    = 32 << 10
	maxFoundLag   = 4096
	strideSamples = 255 // so that a byte holds the votes
	defaultStride = 4
)

// A strideFinder finds the length of the records in successive pieces of binary
// data. Sampled bytes vote for each distance at which the same byte stands.
type strideFinder struct {
	votes  [maxFoundLag + 1]int // fading from piece to piece
	stride int
}

func (f *strideFinder) find(data []byte, start, end int) int {
	for lag := range f.votes {
		f.votes[lag] -= f.votes[lag] / 4
	}
	f.vote(data, start, end)

	best, total := defaultStride, 0
	for lag := minStride + 1; lag <= maxFoundLag; lag++ {
		total += f.votes[lag]
		if f.votes[lag] > f.votes[best] {
			best = lag
		}
	}
	for divisor := minStride + 1; divisor <= best/2; divisor++ {
		if best%divisor == 0 && f.votes[divisor]*4 >= f.votes[best]*3 {
			best = divisor
		}
	}
	switch {
	case f.votes[best] < 2*total/maxFoundLag+16*voteWeight:
		f.stride = defaultStride
	case f.stride == 0 || f.votes[best]*4 > f.votes[f.stride]*5:
		f.stride = best
	}
	return f.stride
}

const voteWeight = 16

func (f *strideFinder) vote(data []byte, start, end int) {
	var tally [maxFoundLag / 8]uint64 // a byte for each lag, longest first
	start = max(start, maxFoundLag)
	step := max((end-start)/strideSamples+1, 32)
	for from := start; from < end; from += step {
		// Only a byte that its near neighbours do not foretell is worth a vote.
		at, stop := from, min(from+step, end)
		for at < stop && (data[at] == data[at-1] || data[at] == data[at-2]) {
			at++
		}
		if at == stop {
			continue
		}
		behind := data[at-maxFoundLag : at]
		for i := range tally {
			tally[i] += equalBytes(binary.LittleEndian.Uint64(behind[8*i:]), uint32(data[at])) & eachByte
		}
	}
	for i := range maxFoundLag {
		f.votes[maxFoundLag-i] += voteWeight * int(byte(tally[i/8]>>(i%8*8)))
	}
}
