package survey

import (
	"encoding/binary"
	"math/bits"
)

// RareRepeats estimates the share of data's words of about a length that are rare, and
// yet have occurred before, more than near bytes back. It looks at a few thousand, which
// their bytes pick, so that it sees every occurrence of those.
func RareRepeats(data []byte, length, near int) float64 {
	const rare, wordBits, tableBits, spread = 20, 12, 14, 0x9E3779B97F4A7C15
	var words [1 << tableBits]struct{ check, position, count, far uint32 }
	// A byte is shifted out of the hash when length more have come.
	shift := uint(63/min(max(length, 4), 32)+1) % 64
	sparsity := max(bits.Len(uint(len(data)))-wordBits-1, 0)
	picked := ^uint64(0) >> sparsity
	var rolling uint64
	for at, b := range data {
		rolling = rolling<<shift + (uint64(b)+1)*spread
		hash := (rolling ^ rolling>>32) * spread
		if hash > picked {
			continue
		}
		check := uint32(hash * spread >> 32)
		word := &words[check>>(32-tableBits)]
		if word.check != check {
			word.check, word.count, word.far = check, 0, 0
		} else if at-int(word.position) > near {
			word.far++
		}
		word.position, word.count = uint32(at), word.count+1
	}
	far := 0
	for _, word := range &words {
		if word.count < rare {
			far += int(word.far)
		}
	}
	return float64(far<<sparsity) / float64(len(data)+1)
}

// Drift estimates how much more likely four bytes are to occur in the few KiB before
// them than in a few KiB from elsewhere in data. It is 0 if the statistics never change.
func Drift(data []byte) float64 {
	const probes, behind, ahead = 48, 4 << 10, 1 << 10
	room := len(data) - behind - ahead - 4
	if room < 0 {
		return 0
	}
	hash := func(probe, offset int) uint32 {
		return binary.LittleEndian.Uint32(data[probe%probes*(room/probes)+offset:]) * 0x9E3779B1 >> 16
	}
	var lastProbe [1 << 16]uint8
	excess := 0
	for probe := 1; probe <= probes; probe++ {
		for offset := range behind {
			lastProbe[hash(probe, offset)] = uint8(probe)
		}
		for offset := behind; offset < behind+ahead; offset++ {
			if lastProbe[hash(probe, offset)] == uint8(probe) {
				excess++
			}
			if lastProbe[hash(probe+probes/3, offset)] == uint8(probe) {
				excess--
			}
		}
	}
	return float64(excess) / (probes * ahead)
}
