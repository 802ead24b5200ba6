//go:build !purego

// The twin of codeSymbolPortable for a recipe of eight lanes. It does what ask,
// predictPortable and updatePortable do for each question, but keeps the lanes in
// registers from one to the next. Besides those of symbol_amd64.h:
//
//	Y0, Y1    the counts of lanes 0, 1, 4, 5 and 2, 3, 6, 7, which one shuffle puts in order
//	Y2, Y3    their symbols
//	Y4, Y5    the counts inside the question
//	Y6        each lane's first cell for the phase
//	Y7        isDirect
//	R8        the weights
//	R10..R12  the rows of the fixed gates, in bytes

#include "textflag.h"
#include "go_asm.h"
#include "avx2_amd64.h"
#include "symbol_amd64.h"

#define cellIndex(lane) (laneSet_cellIndex+4*lane)(DI)
#define nextIndex(lane) (laneSet_cellIndex+4*lane+4)(DI)
#define gateRow(gate) (predictor_mixer+mixerState_gateRows+4*gate)(DI)

#define forced 0(SP)
#define symbol 8(SP)
#define limit 12(SP)
#define ranked 16(SP)
#define biasRate 20(SP)
#define matchAlive 24(SP)
#define firstNode 28(SP)
#define factRow 32(SP)
#define matchBit 40(SP)

DWORDS(phaseStep, const_evidenceCells)
DWORDS(zero, 0)

#define LOADLANES(field, first, second) \
	VMOVDQU    field(DI), Y8             \
	VMOVDQU    (field+32)(DI), Y9        \
	VPERM2I128 $0x20, Y9, Y8, first      \
	VPERM2I128 $0x31, Y9, Y8, second

// ENTERPHASE sets Y6, and the row of a fourth gate.
#define ENTERPHASE(phase) \
	VPANDN phaseStep<>(SB), Y7, Y6       \
	VPSLLD $(phase-1), Y6, Y6            \
	VPADDD laneSet_firstCell(DI), Y6, Y6 \
	FACTROW(phase)

#define FACTROW(phase) \
	MOVL gateRow(3), AX \
	ADDL $phase, AX     \
	SHLL $6, AX         \
	MOVQ AX, factRow

#define LOADPAIR(lane, pair) \
	MOVL    cellIndex(lane), BX    \
	MOVL    nextIndex(lane), CX    \
	VMOVQ   (SI)(BX*8), pair       \
	VMOVHPS (SI)(CX*8), pair, pair

#define STOREPAIR(lane, pair) \
	MOVL    cellIndex(lane), BX \
	MOVL    nextIndex(lane), CX \
	VMOVQ   pair, (SI)(BX*8)    \
	VMOVHPS pair, (SI)(CX*8)

// WEIGH leaves the class of each lane's sum in class, and its log2 in log.
#define WEIGH(first, second, log, class) \
	VPSADBW  zero<>(SB), first, log        \
	VPSADBW  zero<>(SB), second, class     \
	VSHUFPS  $0x88, class, log, log        \
	VPADDD   log, log, log                 \
	VPOR     one<>(SB), log, log           \
	LOG2(log)                              \
	VPSRLD   $7, log, class                \
	VPSUBUSW classBias<>(SB), class, class \
	VPMINSD  fifteen<>(SB), class, class

// PREDICT takes the counts inside the question, the step in R14, the match's answer in
// R11 and the direct cell in R12. It leaves the counts outside in Y0 and Y1, the logit
// in BX, and the cells' states, biases, learned and counted logits in Y8 to Y11.
#define PREDICT(weighed) \
	VMOVD        R12, X12                             \
	VPBROADCASTD X12, Y12                             \
	VPAND        Y7, Y12, Y12                         \
	VPADDD       Y6, Y12, Y12                         \
	VPXOR        Y4, Y0, Y0                           \
	VPXOR        Y5, Y1, Y1                           \
	VPCMPGTQ     Y0, Y4, Y8                           \
	VPCMPGTQ     Y1, Y5, Y9                           \
	VSHUFPS      $0x88, Y9, Y8, Y8                    \
	VPSUBD       Y8, Y12, Y12                         \
	WEIGH(Y4, Y5, Y11, Y8)                            \
	WEIGH(Y0, Y1, Y10, Y9)                            \
	VPSUBD       Y10, Y11, Y11                        \
	VPSLLD       $5, Y8, Y8                           \
	VPADDD       Y9, Y12, Y12                         \
	VPADDD       Y9, Y8, Y8                           \
	VPADDD       Y12, Y8, Y8                          \
	VMOVDQU      Y8, cellIndex(0)                     \
                                                      \
	MOVL         gateRow(0), R10                      \
	ADDL         R14, R10                             \
	SHLL         $6, R10                              \
	SHLL         $4, R11                              \
	ADDL         gateRow(1), R11                      \
	ADDL         R14, R11                             \
	SHLL         $6, R11                              \
	ADDL         $const_questionRows, R12             \
	SHLL         $6, R12                              \
	VPBROADCASTD laneSet_baseWeight(DI), Y14          \
	VMOVDQU      32(R8)(R10*1), Y15                   \
	VPADDD       (R8)(R10*1), Y14, Y14                \
	ADDROW(R11)                                       \
	ADDROW(R12)                                       \
	CMPQ         laneSet_gates(DI), $const_fixedGates \
	JEQ          weighed                              \
	MOVQ         factRow, BX                          \
	ADDROW(BX)                                        \
weighed:                                              \
	VPSRAD       $12, Y14, Y14                        \
	VPSRAD       $12, Y15, Y15                        \
                                                      \
	LOADPAIR(0, X8)                                   \
	LOADPAIR(2, X9)                                   \
	LOADPAIR(4, X12)                                  \
	LOADPAIR(6, X13)                                  \
	VINSERTI128  $1, X12, Y8, Y12                     \
	VINSERTI128  $1, X13, Y9, Y13                     \
	VSHUFPS      $0x88, Y13, Y12, Y8                  \
	VSHUFPS      $0xDD, Y13, Y12, Y9                  \
	VPXOR        half<>(SB), Y8, Y10                  \
	VPSRLD       $15, Y10, Y10                        \
	VPOR         one<>(SB), Y10, Y10                  \
	VMOVDQU      certain<>(SB), Y12                   \
	VPSUBD       Y10, Y12, Y12                        \
	LOG2(Y10)                                         \
	LOG2(Y12)                                         \
	VPSUBD       Y12, Y10, Y10                        \
	VPSRAD       $22, Y8, Y12                         \
	VBLENDVPS    Y7, Y12, Y11, Y11                    \
	VPMULLD      Y11, Y15, Y15                        \
	VPMULLD      Y10, Y14, Y14                        \
	VPADDD       Y9, Y15, Y15                         \
	VPADDD       Y15, Y14, Y14                        \
	VEXTRACTI128 $1, Y14, X12                         \
	VPADDD       X12, X14, X12                        \
	VPSHUFD      $0x4E, X12, X13                      \
	VPADDD       X13, X12, X12                        \
	VPSHUFD      $0xB1, X12, X13                      \
	VPADDD       X13, X12, X12                        \
	VMOVD        X12, BX

#define ADDROW(row) \
	VPADDD (R8)(row*1), Y14, Y14 \
	VPADDD 32(R8)(row*1), Y15, Y15

#define MOVEROW(row) \
	VPADDD  (R8)(row*1), Y10, Y13   \
	VPADDD  32(R8)(row*1), Y11, Y14 \
	VMOVDQU Y13, (R8)(row*1)        \
	VMOVDQU Y14, 32(R8)(row*1)

// UPDATE takes what PREDICT left, the surprise in BX and the answer in each lane of Y12.
#define UPDATE(moved) \
	MOVL         (predictor_mixer+mixerState_weightRate)(DI), CX \
	IMULL        BX, CX                                          \
	ADDL         $512, CX                                        \
	SARL         $10, CX                                         \
	VMOVD        CX, X13                                         \
	VPBROADCASTD X13, Y13                                        \
	BIASSTEP(biasRate)                                           \
	VMOVD        BX, X14                                         \
	VPBROADCASTD X14, Y14                                        \
	VPADDD       Y14, Y9, Y9                                     \
	VPMULLD      Y13, Y10, Y10                                   \
	VPMULLD      Y13, Y11, Y11                                   \
	VPSRLD       $10, Y12, Y12                                   \
	UPDATESTATE(Y8, Y12, laneSet_cellLimit(DI), Y13, Y14, Y15)   \
	VPUNPCKLDQ   Y9, Y8, Y12                                     \
	VPUNPCKHDQ   Y9, Y8, Y13                                     \
	VEXTRACTI128 $1, Y12, X8                                     \
	VEXTRACTI128 $1, Y13, X9                                     \
	STOREPAIR(0, X12)                                            \
	STOREPAIR(2, X13)                                            \
	STOREPAIR(4, X8)                                             \
	STOREPAIR(6, X9)                                             \
	VPADDD       rounding<>(SB), Y10, Y10                        \
	VPADDD       rounding<>(SB), Y11, Y11                        \
	VPSRAD       $10, Y10, Y10                                   \
	VPSRAD       $10, Y11, Y11                                   \
	MOVEROW(R10)                                                 \
	MOVEROW(R11)                                                 \
	MOVEROW(R12)                                                 \
	CMPQ         laneSet_gates(DI), $const_fixedGates            \
	JEQ          moved                                           \
	MOVQ         factRow, BX                                     \
	MOVEROW(BX)                                                  \
moved:

// func codeSymbolVector(p *predictor, v *binarization) uint32
TEXT ·codeSymbolVector(SB), NOSPLIT, $48-20
	MOVQ    p+0(FP), DI
	MOVQ    v+8(FP), DX
	MOVQ    laneSet_cells(DI), SI
	MOVQ    laneSet_weights(DI), R8
	MOVQ    predictor_coder(DI), R9
	MOVL    binarization_tried(DX), R14
	MOVQ    binarization_forced(DX), AX
	MOVQ    AX, forced
	MOVL    binarization_symbol(DX), AX
	MOVL    AX, symbol
	MOVL    binarization_limit(DX), AX
	MOVL    AX, limit
	MOVQ    predictor_recipe(DI), DX
	MOVWLZX recipe_biasRate(DX), AX
	MOVL    AX, biasRate
	RANKED(DX, ranked)
	MOVQ    laneSet_slotLanes(DI), AX
	MOVQ    laneSet_counts(DI)(AX*8), AX
	NEGQ    AX
	SHRQ    $63, AX
	MOVL    AX, matchAlive

	LOADLANES(laneSet_symbols, Y2, Y3)
	LOADLANES(laneSet_counts, Y0, Y1)
	RUNNING(Y8, zero<>(SB), Y8)
	VMOVDQU laneSet_isDirect(DI), Y7
	VMOVDQU laneSet_firstCell(DI), Y6
	FACTROW(0)
	TESTL   R14, R14
	JZ      candidate

later:
	ENTERPHASE(1)

candidate:
	NEXTCANDIDATE(forced, limit, ranked, bits)
	VMOVD        R15, X8
	VPBROADCASTB X8, Y8
	VPCMPEQB     Y8, Y2, Y4
	VPCMPEQB     Y8, Y3, Y5
	VPCMPEQB     laneSet_symbols(DI), Y8, Y8
	VPAND        Y0, Y4, Y4
	VPAND        Y1, Y5, Y5
	DROP(Y8)
	XORL         AX, AX
	CMPL         R15, predictor_expected(DI)
	SETEQ        AX
	MOVL         matchAlive, R11
	ANDL         R11, AX
	ADDL         AX, R11
	XORL         AX, matchAlive
	LEAL         const_laterCandidateCells(R15), R12
	TESTL        R14, R14
	CMOVLEQ      R15, R12
	PREDICT(candidateWeighed)
	SQUASH
	ISSYMBOL(symbol)
	CODEBIT(candidateEncode, candidateNarrow, candidateShift, candidateCoded)
	VMOVD        AX, X12
	VPBROADCASTD X12, Y12
	UPDATE(candidateMoved)
	INCL         R14
	TESTL        AX, AX
	JZ           later
	MOVL         R15, ret+16(FP)
	VZEROUPPER
	RET

	// From here R13 is the node in the nibble's tree, and R15 the mask of the bit.
bits:
	ENTERPHASE(2)
	MOVL $(const_maxCandidates+7), R14
	MOVL $0x80, R15
	MOVL $const_bitCells, firstNode
	MOVL $1, R13

bit:
	VMOVD        R15, X8
	VPBROADCASTB X8, Y8
	VPAND        Y8, Y2, Y4
	VPAND        Y8, Y3, Y5
	VPCMPEQB     Y8, Y4, Y4
	VPCMPEQB     Y8, Y5, Y5
	VPAND        Y0, Y4, Y4
	VPAND        Y1, Y5, Y5
	XORL         AX, AX
	TESTL        R15, predictor_expected(DI)
	SETNE        AX
	MOVL         AX, matchBit
	MOVL         matchAlive, R11
	ANDL         R11, AX
	ADDL         AX, R11
	MOVL         firstNode, R12
	ADDL         R13, R12
	PREDICT(bitWeighed)
	SQUASH
	MOVL         symbol, AX
	ANDL         R15, AX
	NEGL         AX
	SBBQ         AX, AX
	CODEBIT(bitEncode, bitNarrow, bitShift, bitCoded)
	VMOVD        AX, X12
	VPBROADCASTD X12, Y12
	VBLENDVPS    Y12, Y4, Y0, Y0
	VBLENDVPS    Y12, Y5, Y1, Y1
	ADDL         R13, R13
	SUBL         AX, R13
	XORL         matchBit, AX
	ANDNL        matchAlive, AX, AX
	MOVL         AX, matchAlive
	UPDATE(bitMoved)
	DECL         R14
	SHRL         $1, R15
	CMPL         R15, $8
	JEQ          lowNibble
	TESTL        R15, R15
	JNZ          bit

	// The low nibble's first node is bitCells + 16 × (1 + the high nibble).
	MOVL firstNode, AX
	LEAL (const_escaped-const_bitCells-2*const_nibbleCells)(AX)(R13*1), AX
	MOVL AX, ret+16(FP)
	VZEROUPPER
	RET

lowNibble:
	SHLL $4, R13
	ADDL $(const_bitCells+(1-const_nibbleCells)*const_nibbleCells), R13
	MOVL R13, firstNode
	MOVL $1, R13
	JMP  bit

	CODEBITREST(candidateEncode, candidateNarrow, candidateShift, candidateCoded, candidateCarry, candidateWrite)
	CODEBITREST(bitEncode, bitNarrow, bitShift, bitCoded, bitCarry, bitWrite)
