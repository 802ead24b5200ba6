//go:build !purego

// AVX2 twins of predictPortable and updatePortable in lanes.go, eight lanes at a time.
// DI is the laneSet and CX the first lane of the group.

#include "textflag.h"
#include "go_asm.h"
#include "avx2_amd64.h"

// WEIGH leaves, for four lanes, the sums of the counts inside and outside the
// question, and all ones where the latest follower is inside.
#define WEIGH(offset, yes, no, latest) \
	VPAND    (laneSet_symbols+offset)(DI)(CX*8), Y15, yes \
	VMOVDQU  (laneSet_counts+offset)(DI)(CX*8), no        \
	VPCMPEQB Y14, yes, yes                                \
	VPAND    no, yes, yes                                 \
	VMOVDQU  yes, (laneSet_inside+offset)(DI)(CX*8)       \
	VPXOR    yes, no, no                                  \
	VPCMPGTQ no, yes, latest                              \
	VPSADBW  Y11, yes, yes                                \
	VPSADBW  Y11, no, no

// NARROW packs the low halves of the quadwords of low and high into low.
#define NARROW(low, high) \
	VSHUFPS $0x88, high, low, low \
	VPERMQ  $0xD8, low, low

// Plain loads and stores beat the gather instruction on most CPUs.
#define LOADCELLS(lane, pair) \
	MOVL    (laneSet_cellIndex+4*lane)(DI)(CX*4), AX   \
	MOVL    (laneSet_cellIndex+4*lane+4)(DI)(CX*4), BX \
	VMOVQ   (SI)(AX*8), pair                           \
	VMOVHPS (SI)(BX*8), pair, pair

#define STORECELLS(lane, pair) \
	MOVL    (laneSet_cellIndex+4*lane)(DI)(CX*4), AX   \
	MOVL    (laneSet_cellIndex+4*lane+4)(DI)(CX*4), BX \
	VMOVQ   pair, (SI)(AX*8)                           \
	VMOVHPS pair, (SI)(BX*8)

// func predictVector(p *laneSet) int32
TEXT ·predictVector(SB), NOSPLIT, $0-12
	MOVQ         p+0(FP), DI
	MOVQ         laneSet_cells(DI), SI
	MOVQ         laneSet_weights(DI), R8
	VPBROADCASTB (laneSet_question+question_mask)(DI), Y15
	VPBROADCASTB (laneSet_question+question_value)(DI), Y14
	VPBROADCASTD (laneSet_question+question_directCell)(DI), Y13
	VPBROADCASTD (laneSet_question+question_phaseCell)(DI), Y12
	VPXOR        Y11, Y11, Y11
	VPXOR        Y10, Y10, Y10                                 // the logit
	XORL         CX, CX

group:
	WEIGH(0, Y0, Y1, Y2)
	WEIGH(32, Y3, Y4, Y5)
	NARROW(Y0, Y3)
	NARROW(Y1, Y4)
	NARROW(Y2, Y5)
	VPADDD    Y0, Y0, Y0
	VPADDD    Y1, Y1, Y1
	VPOR      one<>(SB), Y0, Y0
	VPOR      one<>(SB), Y1, Y1
	LOG2(Y0)
	LOG2(Y1)
	VPSUBD    Y1, Y0, Y8                         // counted
	COUNTCLASS(Y0)
	COUNTCLASS(Y1)
	VMOVDQU   laneSet_isDirect(DI)(CX*4), Y9
	VBLENDVPS Y9, Y13, Y12, Y3
	VPADDD    laneSet_firstCell(DI)(CX*4), Y3, Y3
	VPSUBD    Y2, Y3, Y3
	VPSLLD    $5, Y0, Y0
	VPADDD    Y1, Y1, Y1
	VPADDD    Y3, Y0, Y0
	VPADDD    Y1, Y0, Y0
	VMOVDQU   Y0, laneSet_cellIndex(DI)(CX*4)

	VPBROADCASTD laneSet_baseWeight(DI), Y6
	VPXOR        Y7, Y7, Y7
	MOVQ         laneSet_gates(DI), DX

gate:
	MOVL   (laneSet_rows-4)(DI)(DX*4), AX
	VPADDD (R8)(AX*4), Y6, Y6
	VPADDD 32(R8)(AX*4), Y7, Y7
	DECQ   DX
	JNZ    gate
	VPSRAD $12, Y6, Y6
	VPSRAD $12, Y7, Y7

	LOADCELLS(0, X0)
	LOADCELLS(2, X1)
	LOADCELLS(4, X2)
	LOADCELLS(6, X3)
	VINSERTI128 $1, X2, Y0, Y0
	VINSERTI128 $1, X3, Y1, Y1
	VSHUFPS     $0x88, Y1, Y0, Y2
	VSHUFPS     $0xDD, Y1, Y0, Y3
	VMOVDQU     Y2, laneSet_cellState(DI)(CX*4)
	VMOVDQU     Y3, laneSet_cellBias(DI)(CX*4)
	VPADDD      Y3, Y10, Y10

	VPXOR     half<>(SB), Y2, Y0
	VPSRLD    $15, Y0, Y0
	VPOR      one<>(SB), Y0, Y0
	VMOVDQU   certain<>(SB), Y1
	VPSUBD    Y0, Y1, Y1
	LOG2(Y0)
	LOG2(Y1)
	VPSUBD    Y1, Y0, Y0                   // learned
	VPSRAD    $22, Y2, Y2
	VBLENDVPS Y9, Y2, Y8, Y8
	VMOVDQU   Y0, laneSet_learned(DI)(CX*4)
	VMOVDQU   Y8, laneSet_counted(DI)(CX*4)
	VPMULLD   Y7, Y8, Y8
	VPMULLD   Y6, Y0, Y0
	VPADDD    Y8, Y10, Y10
	VPADDD    Y0, Y10, Y10

	ADDQ $64, R8
	ADDQ $8, CX
	CMPQ CX, laneSet_lanes(DI)
	JLT  group

	VEXTRACTI128 $1, Y10, X0
	VPADDD       X0, X10, X0
	VPSHUFD      $0x4E, X0, X1
	VPADDD       X1, X0, X0
	VPSHUFD      $0xB1, X0, X1
	VPADDD       X1, X0, X0
	VMOVD        X0, AX
	MOVL         AX, ret+8(FP)
	VZEROUPPER
	RET

#define RULEOUT(offset) \
	VPANDN  (laneSet_counts+offset)(DI)(CX*8), Y15, Y0 \
	VPXOR   (laneSet_inside+offset)(DI)(CX*8), Y0, Y0  \
	VMOVDQU Y0, (laneSet_counts+offset)(DI)(CX*8)

#define WEIGHTSTEP(input, step) \
	VPMULLD input(DI)(CX*4), Y14, step \
	VPADDD  rounding<>(SB), step, step \
	VPSRAD  $10, step, step

// func updateVector(p *laneSet, answer uint32, weightStep, biasStep int32)
TEXT ·updateVector(SB), NOSPLIT, $0-20
	MOVQ         p+0(FP), DI
	MOVQ         laneSet_cells(DI), SI
	MOVQ         laneSet_weights(DI), R8
	MOVL         answer+8(FP), AX
	NEGL         AX
	VMOVD        AX, X15
	VPBROADCASTD X15, Y15                // all ones for yes
	VBROADCASTSS weightStep+12(FP), Y14
	VBROADCASTSS biasStep+16(FP), Y13
	VPSRLD       $10, Y15, Y12           // the probability to move towards
	XORL         CX, CX

group:
	RULEOUT(0)
	RULEOUT(32)
	WEIGHTSTEP(laneSet_learned, Y6)
	WEIGHTSTEP(laneSet_counted, Y7)
	MOVQ laneSet_gates(DI), DX

gate:
	MOVL    (laneSet_rows-4)(DI)(DX*4), AX
	VPADDD  (R8)(AX*4), Y6, Y0
	VPADDD  32(R8)(AX*4), Y7, Y1
	VMOVDQU Y0, (R8)(AX*4)
	VMOVDQU Y1, 32(R8)(AX*4)
	DECQ    DX
	JNZ     gate

	VMOVDQU   laneSet_cellState(DI)(CX*4), Y0
	UPDATESTATE(Y0, Y12, laneSet_cellLimit(DI)(CX*4), Y1, Y2, Y3)
	VPADDD    laneSet_cellBias(DI)(CX*4), Y13, Y1

	VPUNPCKLDQ   Y1, Y0, Y2
	VPUNPCKHDQ   Y1, Y0, Y3
	VEXTRACTI128 $1, Y2, X4
	VEXTRACTI128 $1, Y3, X5
	STORECELLS(0, X2)
	STORECELLS(2, X3)
	STORECELLS(4, X4)
	STORECELLS(6, X5)

	ADDQ $64, R8
	ADDQ $8, CX
	CMPQ CX, laneSet_lanes(DI)
	JLT  group
	VZEROUPPER
	RET
