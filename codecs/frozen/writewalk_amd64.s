//go:build !purego

#include "textflag.h"

#define CONSTANT(value, x, y) \
	MOVQ         value, AX; \
	VMOVQ        AX, x;     \
	VPBROADCASTQ x, y

// func writeVector(words []byte, values []float64, path []uint32, shares *share, shuffles *[16][16]byte) int
TEXT ·writeVector(SB), NOSPLIT, $0-96
	MOVQ words_base+0(FP), R8
	ADDQ words_len+8(FP), R8
	MOVQ R8, R12
	MOVQ values_base+24(FP), DI
	MOVQ path_base+48(FP), R9
	MOVQ path_len+56(FP), R10
	LEAQ (R9)(R10*4), R10       // the end of the path that is left
	MOVQ shares+72(FP), SI
	MOVQ shuffles+80(FP), R11
	CONSTANT($0x4180000000000000, X8, Y8)   // 2^25
	CONSTANT($0x4330000000000000, X9, Y9)   // 2^52: a sum with it has the integer in its low bits
	CONSTANT($0x3ef0000000000000, X10, Y10) // 2^-16
	CONSTANT($0x40e0000000000000, X11, Y11) // 2^15
	CONSTANT($0x0000ffff0000ffff, X12, Y12)

step:
	MOVQ values_len+32(FP), CX

strands:
	MOVL      -16(R10), AX
	MOVL      -12(R10), BX
	VMOVD     (SI)(AX*4), X0
	VPINSRD   $1, (SI)(BX*4), X0, X0
	MOVL      -8(R10), AX
	MOVL      -4(R10), BX
	VPINSRD   $2, (SI)(AX*4), X0, X0
	VPINSRD   $3, (SI)(BX*4), X0, X0
	VPSRLD    $16, X0, X1
	VPAND     X12, X0, X0
	VCVTDQ2PD X1, Y1                 // the sizes
	VCVTDQ2PD X0, Y0                 // the starts
	VMOVUPD   -32(DI)(CX*8), Y2      // the values

	// Put out the words that are due.
	VMULPD       Y8, Y1, Y3
	VCMPPD       $13, Y3, Y2, Y3     // greater or equal
	VMOVMSKPD    Y3, AX
	VADDPD       Y9, Y2, Y4
	VEXTRACTF128 $1, Y4, X5
	VSHUFPS      $0x88, X5, X4, X4
	SHLL         $4, AX
	VPSHUFB      (R11)(AX*1), X4, X4
	VMOVQ        X4, -8(R8)
	POPCNTL      AX, AX
	SUBQ         AX, R8
	SUBQ         AX, R8
	VMULPD       Y10, Y2, Y4
	VROUNDPD     $11, Y4, Y4         // towards 0
	VBLENDVPD    Y3, Y4, Y2, Y2

	// value += value/size * (2^15 - size) + start
	VDIVPD   Y1, Y2, Y4
	VROUNDPD $11, Y4, Y4
	VSUBPD   Y1, Y11, Y1
	VADDPD   Y0, Y2, Y2
	VMULPD   Y1, Y4, Y4
	VADDPD   Y4, Y2, Y2
	VMOVUPD  Y2, -32(DI)(CX*8)

	SUBQ $16, R10
	SUBQ $4, CX
	JNE  strands
	CMPQ R10, R9
	JNE  step

	SUBQ R8, R12
	MOVQ R12, ret+88(FP)
	VZEROUPPER
	RET
