//go:build !purego

#include "textflag.h"

// func stepVector(table, words *byte, cursors []cursor, symbols *uint16, stride, steps int) int
TEXT ·stepVector(SB), NOSPLIT, $0-72
	MOVD table+0(FP), R0
	MOVD words+8(FP), R1
	MOVD cursors_base+16(FP), R2
	MOVD cursors_len+24(FP), R3
	ADD  R3<<4, R2, R3           // the end of the cursors
	MOVD symbols+40(FP), R4
	MOVD stride+48(FP), R5
	MOVD steps+56(FP), R6
	MOVD $0x1000000, R16

step:
	MOVD R2, R7
	MOVD R4, R8

strand:
	LDP  (R7), (R9, R10)  // the value and the place
	ADD  R10<<2, R0, R10  // the state's bar
	AND  $0x7fff, R9, R11 // the slot
	VDUP R11, V0.H8
	ADD  $2, R10, R12

	// Find the first last that is not below the slot. The state's final one is
	// the highest slot, so what lies after it is never chosen.
search:
	VLD1  (R12), [V1.H8]
	VUMAX V0.H8, V1.H8, V2.H8
	VCMEQ V1.H8, V2.H8, V2.H8
	VUZP1 V2.B16, V2.B16, V2.B16
	VMOV  V2.D[0], R13           // a byte for each edge
	CBZ   R13, further
	RBIT  R13, R13
	CLZ   R13, R13               // 8 times the edge's index

	ADD   R13>>2, R12, R12
	MOVH  -2(R12), R14     // the last slot of the edge before
	MOVHU (R12), R15
	SUB   R13>>1, R10, R10
	MOVWU -4(R10), R10     // the target
	AND   $0x1ff, R10, R13
	MOVH  R13, (R8)
	LSR   $9, R10, R10
	ADD   R10<<2, R0, R13
	SUB   $24, R13, R13
	PRFM  (R13), PLDL1KEEP
	PRFM  40(R13), PLDL1KEEP

	SUB  R14, R15, R15   // the edge's size
	SUB  R14, R11, R11
	SUB  $1, R11, R11    // the slot's place in the edge
	LSR  $15, R9, R9
	MADD R15, R11, R9, R9

	// Take a word if the value is too small, without a branch.
	MOVHU (R1), R13
	ORR   R9<<16, R13, R13
	ADD   $2, R1, R14
	CMP   R16, R9
	CSEL  LO, R13, R9, R9
	CSEL  LO, R14, R1, R1
	STP.P (R9, R10), 16(R7)

	ADD  R5<<1, R8, R8
	CMP  R3, R7
	BLO  strand
	ADD  $2, R4, R4
	SUBS $1, R6, R6
	BNE  step

	MOVD words+8(FP), R2
	SUB  R2, R1, R1
	MOVD R1, ret+64(FP)
	RET

further:
	ADD $16, R12, R12
	SUB $32, R10, R10
	B   search
