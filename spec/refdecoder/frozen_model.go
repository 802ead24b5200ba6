package main

// This file is frozen.md, section 3. A shift stands for each division of a
// signed number, because Go's / rounds towards 0.

type topic struct {
	opened int
	tables [3][16][16][31]int16
}

type pair [2]int

type frozenModel struct {
	firstError
	coder                                         *rangeDecoder
	fanouts, skips, firstLevels, levels, children topic

	// What the latest open chose.
	rows [3]*[31]int16
	rate int
}

func (m *frozenModel) open(t *topic, a, b, c pair) {
	for table, p := range [3]pair{a, b, c} {
		m.rows[table] = &t.tables[table][p[0]][p[1]]
	}
	t.opened++
	m.rate = clamp(768-44*bitLen(t.opened), 64, 504)
}

func (m *frozenModel) decide(w int) int {
	sum := 0
	for _, row := range m.rows {
		sum += int(row[w])
	}
	x := clamp(sum>>5+352, 0, 703)
	j := x / 32
	p := logistic(j) + (logistic(j+1)-logistic(j))*(x%32)/32 // P is the L of extended.md.
	y := m.coder.bit(p)
	for _, row := range m.rows {
		row[w] += int16(((65536*y-p)*m.rate + 32768) >> 16)
	}
	return y
}

func (m *frozenModel) flag(f int) int { return m.decide(29 + f) }

// number gives no more than most even when it fails, so that the state in hand can be finished.
func (m *frozenModel) number(most int) int {
	digits := 0
	for digits < bitLen(most) && m.decide(digits) == 1 {
		digits++
	}
	value := digits
	if digits >= 2 {
		value = 2 + m.decide(13+digits)
	}
	if digits > 2 {
		value = value<<(digits-2) + int(m.coder.uniform(1<<(digits-2)))
	}
	m.require(value <= most, "frozen: a number is above its most")
	return min(value, most)
}
