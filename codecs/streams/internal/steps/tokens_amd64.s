//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define CONSTANT(value, x, y) \
	MOVL         value, AX; \
	VMOVD        AX, x;     \
	VPBROADCASTB x, y

// A shuffle looks up 16 classes, and gives 0 for a negative index. So each row of the table
// is kept as its difference from the row before, and a byte gathers those up to its own row.
#define LOAD_ROW(offset, row) \
	VBROADCASTI128 offset(BX), Y1; \
	VPXOR          Y0, Y1, row;    \
	VMOVDQA        Y1, Y0

#define GATHER(row) \
	VPSUBSB Y12, Y1, Y1; \
	VPSHUFB Y1, row, Y3; \
	VPXOR   Y3, Y2, Y2

// func classifyVector(classes []byte, text *byte, tokens *Tokens)
TEXT ·classifyVector(SB), NOSPLIT, $0-40
	MOVQ  classes_base+0(FP), DI
	MOVQ  classes_len+8(FP), CX
	MOVQ  text+24(FP), SI
	MOVQ  tokens+32(FP), BX
	VPXOR Y0, Y0, Y0
	LOAD_ROW(0, Y4)
	LOAD_ROW(16, Y5)
	LOAD_ROW(32, Y6)
	LOAD_ROW(48, Y7)
	LOAD_ROW(64, Y8)
	LOAD_ROW(80, Y9)
	LOAD_ROW(96, Y10)
	LOAD_ROW(112, Y11)
	CONSTANT($16, X12, Y12)
	CONSTANT($0xdf, X13, Y13)
	CONSTANT($const_small, X14, Y14)
	CONSTANT($const_wideLead, X15, Y15)

next:
	VMOVDQU   -32(SI)(CX*1), Y0
	VMOVDQA   Y0, Y1
	VPSHUFB   Y1, Y4, Y2
	GATHER(Y5)
	GATHER(Y6)
	GATHER(Y7)
	GATHER(Y8)
	GATHER(Y9)
	GATHER(Y10)
	GATHER(Y11)
	VPCMPGTB  Y13, Y0, Y1
	VPBLENDVB Y1, Y15, Y14, Y1  // the class of a high byte
	VPBLENDVB Y0, Y1, Y2, Y2
	VMOVDQU   Y2, -32(DI)(CX*1)
	SUBQ      $32, CX
	JNE       next
	VZEROUPPER
	RET

// func markVector(starts []uint64, classes *byte)
TEXT ·markVector(SB), NOSPLIT, $0-32
	MOVQ starts_base+0(FP), DI
	MOVQ starts_len+8(FP), CX
	MOVQ classes+24(FP), SI
	ADDQ CX, CX
	CONSTANT($const_alone, X8, Y8)
	CONSTANT($const_small, X9, Y9)
	CONSTANT($const_capital, X10, Y10)
	CONSTANT($const_wideLead, X11, Y11)

next:
	VMOVDQU   (SI), Y0       // the classes before
	VMOVDQU   1(SI), Y1
	VPCMPEQB  Y8, Y1, Y2
	VPCMPEQB  Y11, Y1, Y3
	VPOR      Y3, Y2, Y2
	VPCMPEQB  Y10, Y1, Y3
	VPCMPEQB  2(SI), Y9, Y4
	VPAND     Y4, Y3, Y3
	VPOR      Y3, Y2, Y2     // those that start a token whatever is before them
	VPCMPEQB  Y0, Y1, Y3
	VPANDN    Y3, Y2, Y2     // those that go on with their own class
	VPCMPEQB  Y10, Y0, Y3
	VPCMPEQB  Y11, Y0, Y4
	VPOR      Y4, Y3, Y3
	VPCMPEQB  Y9, Y1, Y4
	VPAND     Y4, Y3, Y3     // small letters that go on from a head
	VPOR      Y3, Y2, Y2
	VPMOVMSKB Y2, AX
	NOTL      AX
	MOVL      AX, (DI)
	ADDQ      $32, SI
	ADDQ      $4, DI
	DECQ      CX
	JNE       next
	VZEROUPPER
	RET
