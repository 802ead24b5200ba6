package survey

import "math/bits"

// Overlap estimates the share of data's different words of about a length that are rare, and
// yet are in both of its halves. A model that is given one half pays for those twice, whereas
// it soon learns a common word. It looks at a few thousand, which their bytes pick.
func Overlap(data []byte, length int) float64 {
	const rare, wordBits, maxWords, spread = 6, 13, 1 << 15, 0x9E3779B97F4A7C15
	counts := map[uint64][2]int32{}
	// A byte is shifted out of the hash when length more have come.
	shift := uint(63/length+1) % 64
	picked := ^uint64(0) >> max(bits.Len(uint(len(data)))-wordBits-1, 0)
	var rolling uint64
	for at, b := range data {
		rolling = rolling<<shift + (uint64(b)+1)*spread
		if hash := (rolling ^ rolling>>32) * spread; hash <= picked && len(counts) < maxWords {
			count := counts[hash]
			count[at/(len(data)/2+1)]++
			counts[hash] = count
		}
	}
	shared := 0
	for _, count := range counts {
		if min(count[0], count[1]) > 0 && count[0]+count[1] < rare {
			shared++
		}
	}
	return float64(shared) / float64(len(counts)+1)
}
