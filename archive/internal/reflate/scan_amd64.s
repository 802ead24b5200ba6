//go:build !purego

#include "textflag.h"

#define FILL(value, x, y) \
	MOVL         $value, DX \
	VMOVD        DX, x      \
	VPBROADCASTB x, y

// func skipToPair(b []byte) int
//
// As 32 is 1 mod 31, a zlib header (a, b) is a multiple of 31 if a/4 + b/32 + b%32 is 31 or 62.
TEXT ·skipToPair(SB), NOSPLIT, $0-32
	MOVQ b_base+0(FP), SI
	MOVQ b_len+8(FP), CX
	XORQ AX, AX
	SUBQ $33, CX
	JLT  done
	FILL(0x1f, X5, Y5)
	FILL(0x8b, X6, Y6)
	FILL(0x50, X7, Y7)
	FILL(0x4b, X8, Y8)
	FILL(0x8f, X9, Y9)
	FILL(0x08, X10, Y10)
	FILL(0x3e, X11, Y11)
	FILL(0x07, X12, Y12)

next:
	VMOVDQU (SI)(AX*1), Y0
	VMOVDQU 1(SI)(AX*1), Y1

	// Y2: a multiple of 31.
	VPSRLW   $2, Y0, Y2
	VPAND    Y5, Y2, Y2
	VPSRLW   $5, Y1, Y3
	VPAND    Y12, Y3, Y3
	VPAND    Y5, Y1, Y4
	VPADDB   Y3, Y2, Y2
	VPADDB   Y4, Y2, Y2
	VPCMPEQB Y5, Y2, Y3
	VPCMPEQB Y11, Y2, Y2
	VPOR     Y3, Y2, Y2

	// Method 8, a window that fits, and no dictionary. Only each byte's top bit counts.
	VPAND    Y9, Y0, Y3
	VPCMPEQB Y10, Y3, Y3
	VPAND    Y3, Y2, Y2
	VPSLLW   $2, Y1, Y3
	VPANDN   Y2, Y3, Y2

	// gzip and zip.
	VPCMPEQB Y5, Y0, Y3
	VPCMPEQB Y6, Y1, Y4
	VPAND    Y4, Y3, Y3
	VPOR     Y3, Y2, Y2
	VPCMPEQB Y7, Y0, Y3
	VPCMPEQB Y8, Y1, Y4
	VPAND    Y4, Y3, Y3
	VPOR     Y3, Y2, Y2

	VPMOVMSKB Y2, DX
	TESTL     DX, DX
	JNZ       found
	ADDQ      $32, AX
	CMPQ      AX, CX
	JLE       next
	JMP       leave

found:
	BSFL DX, DX
	ADDQ DX, AX

leave:
	VZEROUPPER

done:
	MOVQ AX, ret+24(FP)
	RET
