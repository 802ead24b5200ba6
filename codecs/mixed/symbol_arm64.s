//go:build !purego

// The twin of codeSymbolPortable for a recipe of eight lanes. Every question goes
// through the label ask, which does what the method of that name does. The lanes'
// counts stay in V16 to V19 from one question to the next.

#include "textflag.h"
#include "go_asm.h"
#include "neon_arm64.h"
#include "lanes_arm64.h"
#include "symbol_arm64.h"

#define NODE R7 // in the nibble's tree
#define PHASE R25
#define DIRECTCELL R26

// The addresses of the gates' weights.
#define SEENROW R21
#define MATCHROW R22
#define QUESTIONROW R23
#define FACTROW R24 // zero without a fourth gate

// GATEROW finds the weights that lie offset rows after a gate's first.
#define GATEROW(gate, offset, address) \
	MOVWU (predictor_mixer+mixerState_gateRows+4*gate)(LANESET), R8 \
	ADD   offset, R8                                                \
	ADD   R8<<6, WEIGHTS, address

// KEEPINSIDE puts back the counts that PREDICT took from low and high, in place of the
// rest, if the answer was yes.
#define KEEPINSIDE(lane, low, high) \
	FLDPQ (laneSet_inside+8*lane)(LANESET), (F0, F1) \
	VBIT  ANSWERS.B16, V0.B16, low.B16               \
	VBIT  ANSWERS.B16, V1.B16, high.B16

// func codeSymbolVector(p *predictor, v *binarization) uint32
TEXT ·codeSymbolVector(SB), NOSPLIT, $0-20
	MOVD  p+0(FP), LANESET
	MOVD  v+8(FP), BINARIZATION
	BEGIN
	FLDPQ (laneSet_counts+32)(LANESET), (F18, F19)
	MOVD  laneSet_weights(LANESET), WEIGHTS
	MOVD  ZR, FACTROW
	PREDICTCONSTANTS
	UPDATECONSTANTS

candidate:
	NEXTCANDIDATE(bits)
	OFFER(PHASE, DIRECTCELL)
	VMOVI $0xFF, MASKS.B16

ask:
	// R10 is matchAnswer.
	SETPHASECELLS(PHASE)
	VDUP DIRECTCELL, DIRECTCELLS.S4
	MOVD $const_steps, R8
	MADD R8, STEP, R10, R10
	GATEROW(0, STEP, SEENROW)
	GATEROW(1, R10, MATCHROW)
	ADD  $const_questionRows, DIRECTCELL, R8
	ADD  R8<<6, WEIGHTS, QUESTIONROW
	STARTSUMS
	SUMROW(SEENROW)
	SUMROW(MATCHROW)
	SUMROW(QUESTIONROW)
	MOVD laneSet_gates(LANESET), R8
	CMP  $const_fixedGates, R8
	BEQ  summed
	GATEROW(const_fixedGates, PHASE, FACTROW)
	SUMROW(FACTROW)

summed:
	VMOVI $0, LOGITS.B16
	PREDICT(0, V16, V17, 12, 14)
	PREDICT(4, V18, V19, 13, 15)
	VADDV LOGITS.S4, V0
	VMOV  V0.S[0], LOGIT
	SQUASH
	CODEBIT(encode, carry, narrow, write, coded)

	VDUP ANSWER, ANSWERS.S4
	BIASSTEP(recipe_biasRate)
	VDUP R8, BIASSTEPS.S4
	MOVW (predictor_mixer+mixerState_weightRate)(LANESET), R8
	MULW SURPRISE, R8
	ADDW $512, R8
	ASRW $10, R8
	VDUP R8, WEIGHTSTEPS.S4
	UPDATECELLS(0)
	UPDATECELLS(4)
	FINDSTEPS
	MOVEROW(SEENROW)
	MOVEROW(MATCHROW)
	MOVEROW(QUESTIONROW)
	CBZ  FACTROW, moved
	MOVEROW(FACTROW)

moved:
	CMP  $const_bitByBit, PHASE
	BEQ  nextBit
	ADD  $1, STEP
	CBZ  ANSWER, candidate
	SAVECODER
	MOVW VALUE, ret+16(FP)
	RET

bits:
	MOVD $const_bitByBit, PHASE
	MOVD $(const_maxCandidates+7), STEP
	MOVD $0x80, VALUE
	MOVD $(const_bitCells+1), DIRECTCELL
	MOVD $1, NODE

bit:
	VDUP  VALUE, MASKS.B16
	VDUP  VALUE, VALUES.B16
	HASBIT
	MOVWU predictor_expected(LANESET), R8
	TST   VALUE, R8
	CSEL  NE, MATCHALIVE, ZR, R8
	ADD   R8, MATCHALIVE, R10
	B     ask

nextBit:
	KEEPINSIDE(0, V16, V17)
	KEEPINSIDE(4, V18, V19)

	// The match stays in the running if its bit is the answer.
	MOVWU predictor_expected(LANESET), R8
	EOR   ANSWER, R8
	TST   VALUE, R8
	CSEL  EQ, MATCHALIVE, ZR, MATCHALIVE

	SUB NODE, DIRECTCELL
	DESCEND(NODE)
	ADD NODE, DIRECTCELL
	SUB $1, STEP
	LSR $1, VALUE
	CMP $const_nibbleCells, NODE
	BLT bit
	CBZ VALUE, bitsDone

	// The low nibble's tree starts at bitCells + 16 × (1 + the high nibble).
	SUB  $(const_nibbleCells-1), NODE
	LSL  $4, NODE, DIRECTCELL
	ADD  $(const_bitCells+1), DIRECTCELL
	MOVD $1, NODE
	B    bit

bitsDone:
	// DIRECTCELL is 16 + the low nibble into that tree.
	SUB  $(const_bitCells+2*const_nibbleCells-const_escaped), DIRECTCELL, R8
	SAVECODER
	MOVW R8, ret+16(FP)
	RET
