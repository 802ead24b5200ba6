package steps

import "slices"

// maxStates is the most states that a Fields has.
const maxStates = 1024

// stateBytes is the memory that a state's edges take.
const stateBytes = 256 * 4

// FieldsMemory is the most that a Fields allocates for its edges.
const FieldsMemory = maxStates * stateBytes

// Fields is an automaton that sends each byte to the part of its present state.
// The bytes sent so far decide the state, so any input comes back, whether or not
// it has the layout that the automaton was made for. It starts in state 0.
type Fields []State

// A State says where a byte goes, and which state follows it.
type State struct {
	Part int
	// Swaps are pairs of byte values that trade places in the part, one pair after another.
	Swaps [][2]byte
	// Moves lead on from the bytes that they name, and Otherwise from the rest.
	Moves     []Move
	Otherwise int
}

// A Move leads to state Next after a byte of the stream.
type Move struct {
	After byte
	Next  int
}

// maxListed is the most swaps, and the most moves, that a state has.
const maxListed = 8

func parseFields(r *Reader, parts int) Fields {
	count := r.Int(min(maxStates, len(r.Data)))
	r.Require(count > 0)
	states := make(Fields, count)
	for i := range states {
		s := &states[i]
		s.Part, s.Otherwise = r.Int(parts-1), r.Int(count-1)
		for range r.Int(maxListed) {
			s.Moves = append(s.Moves, Move{r.Byte(), r.Int(count - 1)})
		}
		for range r.Int(maxListed) {
			s.Swaps = append(s.Swaps, [2]byte{r.Byte(), r.Byte()})
		}
	}
	return states
}

// Marshal implements [Step].
func (f Fields) Marshal() (Number, []byte) {
	params := AppendInts(nil, len(f))
	for _, s := range f {
		params = AppendInts(params, s.Part, s.Otherwise, len(s.Moves))
		for _, move := range s.Moves {
			params = AppendInts(append(params, move.After), move.Next)
		}
		params = AppendInts(params, len(s.Swaps))
		for _, swap := range s.Swaps {
			params = append(params, swap[:]...)
		}
	}
	return fieldsNumber, params
}

// An edge is what one byte does in one state.
type edge struct {
	next    uint16
	written byte
}

// edges returns each state's edges by the stream's byte or, if joining, by the part's.
func (f Fields) edges(joining bool) [][256]edge {
	table := make([][256]edge, len(f))
	for i, s := range f {
		for value := range 256 {
			plain, next := byte(value), s.Otherwise
			if at := slices.IndexFunc(s.Moves, func(m Move) bool { return m.After == plain }); at >= 0 {
				next = s.Moves[at].Next
			}
			if swapped := s.swap(plain); joining {
				table[i][swapped] = edge{uint16(next), plain}
			} else {
				table[i][plain] = edge{uint16(next), swapped}
			}
		}
	}
	return table
}

func (s State) swap(b byte) byte {
	for _, pair := range s.Swaps {
		if b == pair[0] || b == pair[1] {
			b ^= pair[0] ^ pair[1]
		}
	}
	return b
}

// stay writes the bytes of src to dst for as long as they leave the state as it
// is, and then the one that changes it. It returns their number and the next state.
func stay(dst, src []byte, edges *[256]edge, state int) (int, int) {
	src = src[:min(len(src), len(dst))]
	for i, b := range src {
		e := edges[b]
		dst[i] = e.written
		if int(e.next) != state {
			return i + 1, int(e.next)
		}
	}
	return len(src), state
}

// Split implements [Step].
func (f Fields) Split(src []byte, room Room) [][]byte {
	table := f.edges(false)
	sizes := make([]int, 1+slices.MaxFunc(f, func(a, b State) int { return a.Part - b.Part }).Part)
	var scratch [1024]byte
	for rest, state := src, 0; len(rest) > 0; {
		n, next := stay(scratch[:], rest, &table[state], state)
		sizes[f[state].Part] += n
		rest, state = rest[n:], next
	}
	parts := emptyParts(sizes, room)
	for state := 0; len(src) > 0; {
		part := &parts[f[state].Part]
		n, next := stay((*part)[len(*part):cap(*part)], src, &table[state], state)
		*part, src, state = (*part)[:len(*part)+n], src[n:], next
	}
	return parts
}

// Join implements [Step].
func (f Fields) Join(dst []byte, parts [][]byte) error {
	table, parts := f.edges(true), slices.Clone(parts)
	for state := 0; len(dst) > 0; {
		part := &parts[f[state].Part]
		n, next := stay(dst, *part, &table[state], state)
		if n == 0 {
			return mismatch("fields")
		}
		dst, *part, state = dst[n:], (*part)[n:], next
	}
	if !usedUp(parts) {
		return mismatch("fields")
	}
	return nil
}
