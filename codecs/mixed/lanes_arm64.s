//go:build !purego

// NEON twins of predictPortable and updatePortable in lanes.go. Weights are taken a
// group at a time, and all else four lanes at a time.

#include "textflag.h"
#include "go_asm.h"
#include "neon_arm64.h"
#include "lanes_arm64.h"

#define LANE R1
#define BY4 R2 // the laneSet plus 4·lane, for its arrays of 32 bits
#define BY8 R3 // and plus 8·lane, for those of 64
#define LANES R6
#define GATES R7

#define START \
	MOVD p+0(FP), LANESET                  \
	MOVD ZR, LANE                          \
	MOVD LANESET, BY4                      \
	MOVD LANESET, BY8                      \
	MOVD laneSet_cells(LANESET), CELLS     \
	MOVD laneSet_weights(LANESET), WEIGHTS \
	MOVD laneSet_lanes(LANESET), LANES     \
	MOVD laneSet_gates(LANESET), GATES

// NEXT goes on to the next four lanes, in this group or the next. WEIGHTS stays at
// the group's weights in the first row.
#define NEXT(fourLanes, group) \
	ADD  $4, LANE                       \
	ADD  $16, BY4                       \
	ADD  $32, BY8                       \
	TBNZ $2, LANE, fourLanes            \
	ADD  $(8*const_groupLanes), WEIGHTS \
	CMP  LANES, LANE                    \
	BLT  group

// NEXTROW leaves in R10 the address of the group's weights for the next gate. R8
// walks laneSet.rows.
#define NEXTROW \
	MOVWU.P 4(R8), R10 \
	ADD     R10<<2, WEIGHTS, R10

// func predictVector(p *laneSet) int32
TEXT ·predictVector(SB), NOSPLIT, $0-12
	START
	MOVWU (laneSet_question+question_mask)(LANESET), R8
	MOVWU (laneSet_question+question_value)(LANESET), R9
	MOVWU (laneSet_question+question_directCell)(LANESET), R10
	MOVWU (laneSet_question+question_phaseCell)(LANESET), R11
	SUB   $EVIDENCEBIAS, R11
	VDUP  R8, MASKS.B16
	VDUP  R9, VALUES.B16
	VDUP  R10, DIRECTCELLS.S4
	VDUP  R11, PHASECELLS.S4
	PREDICTCONSTANTS
	VMOVI $0, LOGITS.B16

group:
	STARTSUMS
	ADD  $laneSet_rows, LANESET, R8
	MOVD GATES, R9

gate:
	NEXTROW
	SUMROW(R10)
	SUB  $1, R9
	CBNZ R9, gate

fourLanes:
	FLDPQ laneSet_counts(BY8), (F16, F17)
	PREDICT(0, V16, V17, 12, 14)
	VMOV  V13.B16, V12.B16
	VMOV  V15.B16, V14.B16
	NEXT(fourLanes, group)

	VADDV LOGITS.S4, V0
	FMOVS F0, ret+8(FP)
	RET

// func updateVector(p *laneSet, answer uint32, weightStep, biasStep int32)
TEXT ·updateVector(SB), NOSPLIT, $0-20
	START
	MOVWU answer+8(FP), R8
	MOVW  weightStep+12(FP), R9
	MOVW  biasStep+16(FP), R10
	NEG   R8, R8
	VDUP  R8, ANSWERS.S4
	VDUP  R9, WEIGHTSTEPS.S4
	VDUP  R10, BIASSTEPS.S4
	SPLAT(1, ONE)
	SPLAT(const_cellHalf, HALF)
	UPDATECONSTANTS

group:
	FINDSTEPS
	ADD  $laneSet_rows, LANESET, R8
	MOVD GATES, R9

gate:
	NEXTROW
	MOVEROW(R10)
	SUB  $1, R9
	CBNZ R9, gate

fourLanes:
	FLDPQ laneSet_counts(BY8), (F0, F1)
	FLDPQ laneSet_inside(BY8), (F2, F3)
	BIC_16B(8, 0, 0)                  // counts &^ ANSWERS
	BIC_16B(8, 1, 1)
	VEOR  V2.B16, V0.B16, V0.B16
	VEOR  V3.B16, V1.B16, V1.B16
	FSTPQ (F0, F1), laneSet_counts(BY8)
	UPDATECELLS(0)
	NEXT(fourLanes, group)
	RET
