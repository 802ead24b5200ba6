package mixed

const (
	callOpcode  = 0xE8
	jumpOpcode  = 0xE9
	callBytes   = 5
	addressBits = 25
)

// isNear reports whether the top byte of a relative address is that of a small one.
func isNear(top byte) bool { return top == 0 || top == 0xFF }

// eachCall visits the operand of each near call or jump in a span, with the
// position after it. It steps over every operand, near or not, so that it visits
// the same ones before and after they are rewritten.
func eachCall(data []byte, s span, visit func(operand []byte, next uint32)) {
	for at := s.start; at+callBytes <= s.end(); at++ {
		if data[at] == callOpcode || data[at] == jumpOpcode {
			if isNear(data[at+4]) {
				visit(data[at+1:at+callBytes], uint32(at+callBytes))
			}
			at += callBytes - 1
		}
	}
}

// makeCallsAbsolute rewrites relative targets so that all calls of one function
// look alike, with the byte that varies least first.
func makeCallsAbsolute(data []byte, s span) {
	eachCall(data, s, func(operand []byte, next uint32) {
		target := (uint32(operand[0]) | uint32(operand[1])<<8 | uint32(operand[2])<<16 | uint32(operand[3])<<24) + next
		operand[0], operand[1], operand[2], operand[3] = byte(target>>16), byte(target>>8), byte(target), signByte(target)
	})
}

func makeCallsRelative(data []byte, s span) {
	eachCall(data, s, func(operand []byte, next uint32) {
		offset := (uint32(operand[2]) | uint32(operand[1])<<8 | uint32(operand[0])<<16 | uint32(operand[3])<<24) - next
		operand[0], operand[1], operand[2], operand[3] = byte(offset), byte(offset>>8), byte(offset>>16), signByte(offset)
	})
}

func signByte(address uint32) byte { return -byte(address >> (addressBits - 1) & 1) }
