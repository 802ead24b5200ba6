//go:build !purego

#include "textflag.h"

// func stepVector(table, words *byte, cursors []cursor, symbols *uint16, stride, steps int) int
TEXT ·stepVector(SB), NOSPLIT, $0-72
	MOVQ table+0(FP), SI
	MOVQ words+8(FP), R8
	MOVQ cursors_len+24(FP), R10
	SHLQ $4, R10
	ADDQ cursors_base+16(FP), R10 // the end of the cursors
	MOVQ stride+48(FP), R13
	XORQ R14, R14                 // steps done

step:
	MOVQ cursors_base+16(FP), DI
	MOVQ symbols+40(FP), R9
	LEAQ (R9)(R14*2), R9

strand:
	MOVQ         0(DI), AX      // the value
	MOVQ         8(DI), BX
	LEAQ         (SI)(BX*4), BX // the state's bar
	MOVL         AX, CX
	ANDL         $0x7fff, CX
	DECL         CX             // the slot, less 1
	VMOVD        CX, X0
	VPBROADCASTW X0, Y0
	MOVQ         BX, R11

	// Find the first last that is not below the slot, 32 at a time. The state's
	// final one is the highest slot, so what lies after it is never chosen.
search:
	VMOVDQU   2(R11), Y1
	VPCMPGTW  Y0, Y1, Y1
	VMOVDQU   34(R11), Y2
	VPCMPGTW  Y0, Y2, Y2
	VPMOVMSKB Y1, DX
	VPMOVMSKB Y2, R12
	SHLQ      $32, R12
	ORQ       R12, DX
	TZCNTQ    DX, DX
	JCS       further

	MOVWLSX (R11)(DX*1), R12  // the last slot of the edge before
	MOVWLZX 2(R11)(DX*1), R11
	ADDL    DX, DX
	SUBQ    DX, BX
	MOVL    -4(BX), DX        // the target
	MOVL    DX, BX
	ANDL    $0x1ff, BX
	MOVW    BX, (R9)
	SHRL    $9, DX
	MOVQ    DX, 8(DI)
	PREFETCHT0 -24(SI)(DX*4)
	PREFETCHT0 40(SI)(DX*4)

	SUBL  R12, R11 // the edge's size
	SUBL  R12, CX  // the slot's place in the edge
	SHRQ  $15, AX
	IMULQ R11, AX
	ADDQ  CX, AX

	// Take a word if the value is too small, without a branch.
	MOVWLZX (R8), R12
	MOVQ    AX, CX
	SHLQ    $16, CX
	ORQ     R12, CX
	LEAQ    2(R8), R12
	CMPQ    AX, $0x1000000
	CMOVQCS CX, AX
	CMOVQCS R12, R8
	MOVQ    AX, 0(DI)

	LEAQ (R9)(R13*2), R9
	ADDQ $16, DI
	CMPQ DI, R10
	JCS  strand
	INCQ R14
	CMPQ R14, steps+56(FP)
	JLT  step

	SUBQ words+8(FP), R8
	MOVQ R8, ret+64(FP)
	VZEROUPPER
	RET

further:
	ADDQ $64, R11
	SUBQ $128, BX
	JMP  search
