package steps

import "bytes"

// maxDigits keeps the sum of two numbers within 64 bits.
const maxDigits = 18

// Deltas reads the last digits of each line as one number, whatever stands between
// them, and writes in their places its difference from the line before. That
// serves counters, positions, fixed-point values and times alike.
type Deltas struct{}

// Marshal implements [Step].
func (Deltas) Marshal() (Number, []byte) { return deltasNumber, nil }

// Split implements [Step].
func (Deltas) Split(src []byte, room Room) [][]byte {
	part := room(0, len(src))
	copy(part, src)
	rewriteNumbers(part, false)
	return [][]byte{part}
}

// Join implements [Step].
func (Deltas) Join(dst []byte, parts [][]byte) error {
	if len(dst) != len(parts[0]) {
		return mismatch("deltas")
	}
	copy(dst, parts[0])
	rewriteNumbers(dst, true)
	return nil
}

func rewriteNumbers(data []byte, joining bool) {
	var last uint64
	var places [maxDigits]int // lowest digit first
	for line := range bytes.Lines(data) {
		number, modulus, digits := uint64(0), uint64(1), 0
		for i := len(line) - 1; i >= 0 && digits < maxDigits; i-- {
			if digit := line[i] - '0'; digit <= 9 {
				number += uint64(digit) * modulus
				places[digits], digits, modulus = i, digits+1, modulus*10
			}
		}
		if digits == 0 {
			continue
		}
		if joining {
			number = (number + last) % modulus
			last = number
		} else {
			number, last = number+modulus-last%modulus, number
		}
		for _, place := range places[:digits] {
			line[place], number = '0'+byte(number%10), number/10
		}
	}
}
