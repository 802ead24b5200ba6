//go:build !purego

// The twin of codeSymbolPortable for a light recipe. Its three slots and its match are
// one vector. Besides the registers of symbol_amd64.h:
//
//	Y0   the counts
//	Y1   the symbols
//	Y2   each slot's first cell for the phase, in the low half of its lane
//	Y3   zero
//	R8   whether the match is still in the running

#include "textflag.h"
#include "go_asm.h"
#include "avx2_amd64.h"
#include "symbol_amd64.h"

#define firstCell(lane) (laneSet_firstCell+4*lane)(DI)
#define bias(index) cell_bias(SI)(index*8)

#define forced 0(SP)
#define symbol 8(SP)
#define limit 12(SP)
#define ranked 16(SP)
#define rate 20(SP)
#define directIndex 24(SP)
#define matchIndex 28(SP)

DWORDS(phaseStep, const_evidenceCells)

// classWeights multiply the classes of the counts inside and outside a question.
DATA classWeights<>+0(SB)/8, $0x0000000200000020
GLOBL classWeights<>(SB), RODATA|NOPTR, $8

// func codeSymbolLightVector(p *predictor, v *binarization) uint32
TEXT ·codeSymbolLightVector(SB), NOSPLIT, $32-20
	MOVQ    p+0(FP), DI
	MOVQ    v+8(FP), DX
	BEGIN(forced, symbol, limit, rate, ranked)

	VPXOR        Y3, Y3, Y3
	VPBLENDD     $0x3F, laneSet_counts(DI), Y3, Y0
	VPBLENDD     $0x3F, laneSet_symbols(DI), Y3, Y1
	VPMOVZXDQ    firstCell(0), Y2
	VPADDD       phaseStep<>(SB), Y2, Y8
	VPBROADCASTQ classWeights<>(SB), Y9
	RUNNING(Y0, Y3, Y4)
	MOVQ         (laneSet_counts+8*const_lightMatchLane)(DI), R8
	NEGQ         R8
	SHRQ         $63, R8
	TESTL        R14, R14
	JZ           candidate

later:
	VMOVDQA Y8, Y2

candidate:
	NEXTCANDIDATE(forced, limit, ranked, bits, chosen)
	VMOVD        R15, X4
	VPBROADCASTB X4, Y4
	VPCMPEQB     Y4, Y1, Y7
	VPAND        Y0, Y7, Y4
	VPXOR        Y4, Y0, Y0
	VPCMPGTQ     Y0, Y4, Y6
	VPSUBD       Y6, Y2, Y6
	VPSADBW      Y3, Y4, Y4
	VPSADBW      Y3, Y0, Y5
	VPSLLQ       $32, Y5, Y5
	VPOR         Y5, Y4, Y4
	VPADDD       Y4, Y4, Y4
	VPOR         one<>(SB), Y4, Y4
	LOG2(Y4)
	COUNTCLASS(Y4)
	VPMULLW      Y9, Y4, Y4
	VPSRLQ       $32, Y4, Y5
	VPADDD       Y6, Y4, Y4
	VPADDD       Y5, Y4, Y4
	VEXTRACTI128 $1, Y4, X5
	VMOVD        X4, R10
	VPEXTRD      $2, X4, R11
	VMOVD        X5, R12

	// The match's cell goes by the step, its answer, and whether two slots have followers.
	XORL    AX, AX
	CMPL    R15, predictor_expected(DI)
	SETEQ   AX
	ANDL    R8, AX
	LEAL    (R14)(R14*2), CX
	ADDL    R8, CX
	ADDL    AX, CX
	XORL    AX, R8
	MOVL    $0x00FFFFFF, AX
	CMPL    AX, R13
	ADCL    CX, CX
	MOVL    R13, AX
	ANDL    $0x00FF0000, AX
	NEGL    AX
	ADCL    CX, CX
	ADDL    (predictor_light+lightState_matchCell)(DI), CX
	MOVL    CX, matchIndex
	DROP(Y7)
	LEAL    const_laterCandidateCells(R15), DX
	TESTL   R14, R14
	CMOVLEQ R15, DX
	ADDL    firstCell(const_lightFirstLane), DX
	MOVL    DX, directIndex

	MOVL bias(CX), BX
	ADDL bias(DX), BX
	ADDL bias(R10), BX
	ADDL bias(R11), BX
	ADDL bias(R12), BX
	SQUASH
	ISSYMBOL(symbol)
	CODEBIT(candidateEncode, candidateNarrow, candidateShift, candidateCoded)
	BIASSTEP(rate)
	MOVL  matchIndex, CX
	MOVL  directIndex, DX
	ADDL  BX, bias(CX)
	ADDL  BX, bias(DX)
	ADDL  BX, bias(R10)
	ADDL  BX, bias(R11)
	ADDL  BX, bias(R12)
	INCL  R14
	TESTL AX, AX
	JZ    later
	MOVL  R15, ret+16(FP)
	VZEROUPPER
	RET

	// From here R10 and R11 are the two direct lanes' trees for a nibble, R13 the node,
	// R14 the symbol's bits, highest first, and R15 the high nibble plus 16, or 0.
bits:
	VZEROUPPER
	MOVQ    predictor_recipe(DI), DX
	MOVWLZX recipe_weightRate(DX), R8
	MOVL    firstCell(const_lightFirstLane), R10
	MOVL    (laneSet_firstCell+4*const_lightFirstLane+4)(DI), R11
	LEAQ    (const_bitCells*8+cell_bias)(SI)(R10*8), R10
	LEAQ    (const_bitCells*8+cell_bias)(SI)(R11*8), R11
	MOVL    symbol, R14
	SHLQ    $56, R14
	XORL    R15, R15

nibble:
	MOVL $1, R13

bit:
	MOVL (R10)(R13*8), BX
	ADDL (R11)(R13*8), BX
	SQUASH
	ADDQ R14, R14
	SBBQ AX, AX
	CODEBIT(bitEncode, bitNarrow, bitShift, bitCoded)
	BIASSTEP(R8)
	ADDL BX, (R10)(R13*8)
	ADDL BX, (R11)(R13*8)
	ADDL R13, R13
	SUBL AX, R13
	CMPL R13, $const_nibbleCells
	JLT  bit

	TESTL R15, R15
	JNZ   bitsDone
	MOVL  R13, R15
	SUBL  $(const_nibbleCells-1), R13
	SHLL  $7, R13
	ADDQ  R13, R10
	ADDQ  R13, R11
	JMP   nibble

bitsDone:
	SHLL $4, R15
	LEAL (const_escaped-17*const_nibbleCells)(R15)(R13*1), AX
	MOVL AX, ret+16(FP)
	RET

	CODEBITREST(candidateEncode, candidateNarrow, candidateShift, candidateCoded, candidateCarry, candidateWrite)
	CODEBITREST(bitEncode, bitNarrow, bitShift, bitCoded, bitCarry, bitWrite)
