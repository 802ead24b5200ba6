package repeats

import "github.com/cespare/xxhash/v2"

// leastGap keeps periodic data from having an anchor at every byte.
const leastGap = 24

// gear gives each byte its term in the rolling hash.
var gear = func() (terms [256]uint64) {
	for b := range terms {
		terms[b] = xxhash.Sum64([]byte{byte(b)})
	}
	return terms
}()

// nextAnchor hashes on from at, for leastGap bytes and then until the hash is below
// bound or data ends. The middle loop only does what the last does, four bytes at a time.
func nextAnchor(data []byte, at int, rolling, bound uint64) (int, uint64) {
	terms := &gear
	for _, b := range data[at:min(at+leastGap, len(data))] {
		rolling = rolling<<1 + terms[b]
	}
	rest := data[min(at+leastGap, len(data)):]
	for len(rest) > 4 && rolling >= bound {
		a, c := terms[rest[0]], terms[rest[2]]
		second := rolling<<2 + (a<<1 + terms[rest[1]])
		if rolling<<1+a < bound || second < bound || second<<1+c < bound {
			break
		}
		rolling, rest = second<<2+(c<<1+terms[rest[3]]), rest[4:]
	}
	for at = len(data) - len(rest); at < len(data) && rolling >= bound; at++ {
		rolling = rolling<<1 + terms[data[at]]
	}
	return at, rolling
}
