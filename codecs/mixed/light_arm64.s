//go:build !purego

// The twin of codeSymbolPortable for a light recipe. Its three slots and its match are
// the four lanes that the macros take at once.

#include "textflag.h"
#include "go_asm.h"
#include "neon_arm64.h"
#include "lanes_arm64.h"
#include "symbol_arm64.h"

#define BIASES R5 // the first cell's
#define PHASE R7
#define NODE R7 // in the nibble's tree
#define RESULT R26

// The addresses of the biases that a candidate's logit sums.
#define FIRST R21
#define SECOND R22
#define THIRD R23
#define MATCH R24
#define DIRECT R25

// The biases of the two direct lanes' trees for a nibble.
#define FIRSTTREE R23
#define SECONDTREE R24

#define firstCell(lane) (laneSet_firstCell+4*(lane))(LANESET)

// ADDBIAS turns a cell's index into the address of its bias, and adds that to LOGIT.
#define ADDBIAS(cell) \
	ADD   cell<<3, BIASES, cell \
	MOVWU (cell), R8            \
	ADDW  R8, LOGIT

// MOVEBIAS adds R8 to a bias. It reads it again, since direct lanes may share a cell.
#define MOVEBIAS(address) \
	MOVWU (address), R9 \
	ADDW  R8, R9        \
	MOVW  R9, (address)

// func codeSymbolLightVector(p *predictor, v *binarization) uint32
TEXT ·codeSymbolLightVector(SB), NOSPLIT, $0-20
	MOVD  p+0(FP), LANESET
	MOVD  v+8(FP), BINARIZATION
	BEGIN
	ADD   $cell_bias, CELLS, BIASES
	VMOVI $0xFF, MASKS.B16
	EVIDENCECONSTANTS

candidate:
	NEXTCANDIDATE(bits)
	OFFER(PHASE, DIRECT)
	MOVWU firstCell(const_lightFirstLane), R8
	ADD   R8, DIRECT

	// The match's cell goes by the step, its answer, and whether two slots have followers.
	MOVD  $const_matchAnswers, R8
	MADD  R8, R10, STEP, MATCH
	ADD   MATCH, MATCH
	TST   $0xFF000000, R9
	CINC  NE, MATCH, MATCH
	ADD   MATCH, MATCH
	TST   $0x00FF0000, R9
	CINC  NE, MATCH, MATCH
	MOVWU (predictor_light+lightState_matchCell)(LANESET), R8
	ADD   R8, MATCH

	SETPHASECELLS(PHASE)
	SPLIT(0, V16, V17)
	EVIDENCE(V16, V17)
	FMOVQ firstCell(0), F1
	VADD  V1.S4, V0.S4, V0.S4
	VMOV  V0.S[0], FIRST
	VMOV  V0.S[1], SECOND
	VMOV  V0.S[2], THIRD

	MOVD ZR, LOGIT
	ADDBIAS(MATCH)
	ADDBIAS(DIRECT)
	ADDBIAS(FIRST)
	ADDBIAS(SECOND)
	ADDBIAS(THIRD)
	SQUASH
	CODEBIT(candidateEncode, candidateCarry, candidateNarrow, candidateWrite, candidateCoded)
	BIASSTEP(recipe_biasRate)
	MOVEBIAS(MATCH)
	MOVEBIAS(DIRECT)
	MOVEBIAS(FIRST)
	MOVEBIAS(SECOND)
	MOVEBIAS(THIRD)
	ADD  $1, STEP
	CBZ  ANSWER, candidate
	SAVECODER
	MOVW VALUE, ret+16(FP)
	RET

bits:
	// RESULT is a 1, which ends up as escaped, and then the nibbles so far. R10 is
	// where the nibble's tree starts in a direct lane's row.
	MOVD $0x80, VALUE
	MOVD $1, RESULT
	MOVD $const_bitCells, R10

nibble:
	ADD   R10<<3, BIASES, R10
	MOVWU firstCell(const_lightFirstLane), R8
	MOVWU firstCell(const_lightFirstLane+1), R9
	ADD   R8<<3, R10, FIRSTTREE
	ADD   R9<<3, R10, SECONDTREE
	MOVD  $1, NODE

bit:
	ADD   NODE<<3, FIRSTTREE, FIRST
	ADD   NODE<<3, SECONDTREE, SECOND
	MOVWU (FIRST), LOGIT
	MOVWU (SECOND), R8
	ADDW  R8, LOGIT
	SQUASH
	HASBIT
	CODEBIT(bitEncode, bitCarry, bitNarrow, bitWrite, bitCoded)
	BIASSTEP(recipe_weightRate)
	MOVEBIAS(FIRST)
	MOVEBIAS(SECOND)
	DESCEND(NODE)
	LSR   $1, VALUE
	CMP   $const_nibbleCells, NODE
	BLT   bit

	SUB  $const_nibbleCells, NODE
	ADD  RESULT<<4, NODE, RESULT
	LSL  $4, NODE, R10
	ADD  $(const_bitCells+const_nibbleCells), R10
	CBNZ VALUE, nibble
	SAVECODER
	MOVW RESULT, ret+16(FP)
	RET
