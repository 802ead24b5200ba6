//go:build !purego

package frozen

// lanes is how many strands a vector holds.
const lanes = 4

// dueWords holds, for each set of lanes, the shuffle that puts their words at the end of 8 bytes.
var dueWords = func() (shuffles [1 << lanes][16]byte) {
	for set := range shuffles {
		at := lanes * wordBytes
		for lane := lanes - 1; lane >= 0; lane-- {
			if set>>lane&1 != 0 {
				at -= wordBytes
				shuffles[set][at], shuffles[set][at+1] = byte(4*lane), byte(4*lane+1)
			}
		}
	}
	return shuffles
}()

// write is the twin of [walkWriter.writePortable]. It divides in floating point, which is
// exact because a value has only 40 bits.
func (w *walkWriter) write(values []uint64, path []uint32) {
	if !hasVectors || len(values)%lanes != 0 {
		w.writePortable(values, path)
		return
	}
	var floats [maxStrands]float64
	for i, value := range values {
		floats[i] = float64(value)
	}
	for len(path) > 0 { // in pieces, since assembly cannot be preempted
		rest := max(len(path)-stepsPerReport*len(values), 0)
		w.at -= writeVector(w.words[:w.at], floats[:len(values)], path[rest:], &w.shares[0], &dueWords)
		path = path[:rest]
	}
	for i := range values {
		values[i] = uint64(floats[i])
	}
}

// writeVector returns how many bytes it put at the end of words.
//
//go:noescape
func writeVector(words []byte, values []float64, path []uint32, shares *share, shuffles *[1 << lanes][16]byte) int
