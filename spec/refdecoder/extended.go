package main

// decodeExtended follows extended.md. An n of 0 needs no rule: only a table can claim it, and an empty table is invalid.
func decodeExtended(b block) ([]byte, error) {
	if len(b.parameters) != 0 {
		return nil, errInvalid.because("extended: there are parameters")
	}
	states, err := decodeGraph(b.antidictionary, 256)
	if err != nil {
		return nil, err
	}
	coder := newRangeDecoder(b.payload)
	data := make([]byte, 0, b.n)
	s := &states[1]
	for len(data) < b.n && !coder.overrun() {
		e := s.edges[0]
		if len(s.edges) > 1 {
			i := coder.symbol(s.total, func(i int) int { return int(s.edges[i].count) })
			e = s.edges[i]
			s.countEdge(i)
			s.promote(i)
			s.halveIfFull()
		}
		data = append(data, e.symbol)
		s = &states[e.next]
	}
	return data, coder.checkEnd()
}

func (s *state) countEdge(i int) {
	s.edges[i].count++
	s.total++
}

func (s *state) promote(i int) {
	if i > 0 && s.edges[i].count > s.edges[i-1].count {
		s.edges[i], s.edges[i-1] = s.edges[i-1], s.edges[i]
	}
}

func (s *state) halveIfFull() {
	if s.total < 65535 {
		return
	}
	s.total = 0
	for i := range s.edges {
		s.edges[i].count = (s.edges[i].count + 1) / 2
		s.total += int(s.edges[i].count)
	}
}
