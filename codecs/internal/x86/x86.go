// Package x86 rewrites the relative targets of calls and jumps, so that all calls
// of one function look alike. The codecs mixed and streams share the rule, which
// is part of both formats.
package x86

const (
	callOpcode  = 0xE8
	jumpOpcode  = 0xE9
	callBytes   = 5
	addressBits = 25
)

// isNear reports whether the top byte of a relative address is that of a small one.
func isNear(top byte) bool { return top == 0 || top == 0xFF }

// eachCall visits the operand of each near call or jump, with the offset after
// it. It steps over every operand, near or not, so that it visits the same ones
// before and after they are rewritten.
func eachCall(code []byte, visit func(operand []byte, next uint32)) {
	for at := 0; at+callBytes <= len(code); at++ {
		if code[at] == callOpcode || code[at] == jumpOpcode {
			if isNear(code[at+4]) {
				visit(code[at+1:at+callBytes], uint32(at+callBytes))
			}
			at += callBytes - 1
		}
	}
}

// MakeAbsolute rewrites the targets in code, which starts at address. It puts
// the byte that varies least first.
func MakeAbsolute(code []byte, address uint32) {
	eachCall(code, func(operand []byte, next uint32) {
		target := (uint32(operand[0]) | uint32(operand[1])<<8 | uint32(operand[2])<<16 | uint32(operand[3])<<24) + address + next
		operand[0], operand[1], operand[2], operand[3] = byte(target>>16), byte(target>>8), byte(target), signByte(target)
	})
}

// MakeRelative undoes MakeAbsolute.
func MakeRelative(code []byte, address uint32) {
	eachCall(code, func(operand []byte, next uint32) {
		offset := (uint32(operand[2]) | uint32(operand[1])<<8 | uint32(operand[0])<<16 | uint32(operand[3])<<24) - address - next
		operand[0], operand[1], operand[2], operand[3] = byte(offset), byte(offset>>8), byte(offset>>16), signByte(offset)
	})
}

func signByte(address uint32) byte { return -byte(address >> (addressBits - 1) & 1) }

// IsCode reports whether data has as many near calls as x86 code does.
func IsCode(data []byte) bool {
	calls := 0
	eachCall(data, func(operand []byte, _ uint32) {
		// Tables of small numbers also have E8 xx 00 00, but seldom point backwards.
		if operand[3] == 0xFF && operand[1] != 0xFF || operand[3] == 0 && operand[2] != 0 {
			calls++
		}
	})
	return calls*1024 > len(data)
}
