//go:build !purego

// The twin of codeSymbolPortable for a recipe of eight lanes.
//
// A question is a long chain of dependent steps: find each lane's cell, fetch it, mix,
// code the answer, and learn. The first two depend only on the followers, so they are
// taken for the next question while the chain of this one runs, and leave an evidence.
// A decoder does not yet know the present bit, and so finds the evidence for both.
//
// Besides the registers of symbol_amd64.h:
//
//	Y0, Y1    the counts of lanes 0, 1, 4, 5 and 2, 3, 6, 7, which one shuffle puts in order
//	Y2, Y3    their symbols
//	Y6, Y7    all ones in the bytes of the followers that say yes to the next question
//	Y8..Y11   the cells' states and biases, and the learned and counted logits
//	R8        the evidence for the present question
//	R10..R12  the present rows of the fixed gates

#include "textflag.h"
#include "go_asm.h"
#include "avx2_amd64.h"
#include "symbol_amd64.h"

#define rowShift 6

#define afterNo laneSet_ahead
#define afterYes (afterNo+evidence__size)

#define forced 0(SP)
#define symbol 8(SP)
#define limit 12(SP)
#define ranked 16(SP)
#define biasRate 20(SP)
#define matchByte 24(SP) // 256 more than the expected byte, or 0 once it is ruled out
#define seenRows 40(SP)
#define matchRows 48(SP)
#define questionRows 56(SP)
#define factRows 64(SP)
#define factRow 72(SP)

DWORDS(phaseStep, const_evidenceCells)
DWORDS(zero, 0)
DWORDS(floatHalf, 0x3F000000)
DWORDS(halfOctaveBias, 0x00FE00FE) // that of 1.0
DWORDS(lastClass, 0x000F000F)
DWORDS(classSteps, 0x00200002)

#define LOADLANES(field, first, second) \
	VMOVDQU    field(DI), Y8             \
	VMOVDQU    (field+32)(DI), Y9        \
	VPERM2I128 $0x20, Y9, Y8, first      \
	VPERM2I128 $0x31, Y9, Y8, second

#define FIRSTROW(gate, rows) \
	MOVL (predictor_mixer+mixerState_gateRows+4*gate)(DI), AX \
	SHLQ $rowShift, AX                                        \
	ADDQ R8, AX                                               \
	MOVQ AX, rows

// ENTERPHASE sets each lane's first cell for a phase after the first.
#define ENTERPHASE(phase) \
	VMOVDQU laneSet_isDirect(DI), Y12       \
	VPANDN  phaseStep<>(SB), Y12, Y12       \
	VPSLLD  $(phase-1), Y12, Y12            \
	VPADDD  laneSet_firstCell(DI), Y12, Y12 \
	VMOVDQU Y12, laneSet_phaseCell(DI)

// HALFMORE leaves in sum each lane's sum plus a half, as a float. Its top bits are
// log2(2·sum+1), plus a constant.
#define HALFMORE(first, second, sum) \
	VPSADBW   zero<>(SB), first, sum  \
	VPSADBW   zero<>(SB), second, Y15 \
	VSHUFPS   $0x88, Y15, sum, sum    \
	VCVTDQ2PS sum, sum                \
	VADDPS    floatHalf<>(SB), sum, sum

#define PREFETCH(to, lane) \
	MOVL       (to+evidence_cellIndex+4*lane)(DI), DX \
	PREFETCHT0 (SI)(DX*8)

// EVIDENCE splits some counts by Y6 and Y7, and leaves in them those that say no. CX is
// the question's direct cell.
#define EVIDENCE(first, second, to) \
	MOVL         CX, (to+evidence_directCell)(DI)      \
	VPAND        first, Y6, Y12                        \
	VPAND        second, Y7, Y13                       \
	VPXOR        Y12, first, first                     \
	VPXOR        Y13, second, second                   \
	VMOVDQU      Y12, (to+evidence_inside)(DI)         \
	VMOVDQU      Y13, (to+evidence_inside+32)(DI)      \
	VMOVDQU      first, (to+evidence_outside)(DI)      \
	VMOVDQU      second, (to+evidence_outside+32)(DI)  \
	VPCMPGTQ     first, Y12, Y14                       \
	VPCMPGTQ     second, Y13, Y15                      \
	VSHUFPS      $0x88, Y15, Y14, Y14                  \
	HALFMORE(Y12, Y13, Y12)                            \
	HALFMORE(first, second, Y13)                       \
	VPBROADCASTD (to+evidence_directCell)(DI), Y15     \
	VPAND        laneSet_isDirect(DI), Y15, Y15        \
	VPADDD       laneSet_phaseCell(DI), Y15, Y15     \
	VPSUBD       Y14, Y15, Y14                         \
	VPSRLD       $16, Y13, Y15                         \
	VPBLENDW     $0xAA, Y12, Y15, Y15                  \
	VPSRLW       $6, Y15, Y15                          \
	VPSUBUSW     halfOctaveBias<>(SB), Y15, Y15        \
	VPMINSW      lastClass<>(SB), Y15, Y15             \
	VPMADDWD     classSteps<>(SB), Y15, Y15            \
	VPADDD       Y14, Y15, Y15                         \
	VMOVDQU      Y15, (to+evidence_cellIndex)(DI)      \
	VPSRLD       $15, Y12, Y12                         \
	VPSRLD       $15, Y13, Y13                         \
	VPSUBD       Y13, Y12, Y12                         \
	VMOVDQU      Y12, (to+evidence_counted)(DI)

#define FETCHCELLS(to) \
	PREFETCH(to, 0) \
	PREFETCH(to, 1) \
	PREFETCH(to, 2) \
	PREFETCH(to, 3) \
	PREFETCH(to, 5) \
	PREFETCH(to, 6) \
	PREFETCH(to, 7)

// OFFER finds the evidence for the candidate in R15, with its direct cell in CX.
#define OFFER \
	VMOVD        R15, X12                      \
	VPBROADCASTB X12, Y12                      \
	VPCMPEQB     Y12, Y2, Y6                   \
	VPCMPEQB     Y12, Y3, Y7                   \
	VPCMPEQB     laneSet_symbols(DI), Y12, Y12 \
	DROP(Y12)                                  \
	EVIDENCE(Y0, Y1, afterNo)

// NEXTBIT sets Y6 and Y7 from the symbols' top bits, and brings up their next ones.
#define NEXTBIT \
	VPXOR    X12, X12, X12 \
	VPCMPGTB Y2, Y12, Y6   \
	VPCMPGTB Y3, Y12, Y7   \
	VPADDB   Y2, Y2, Y2    \
	VPADDB   Y3, Y3, Y3

#define FIRSTBIT \
	ENTERPHASE(const_bitByBit)   \
	NEXTBIT                      \
	MOVL $(const_bitCells+1), CX \
	EVIDENCE(Y0, Y1, afterNo)

#define LOADPAIR(lane, pair) \
	MOVL    (evidence_cellIndex+4*lane)(R8), BX   \
	MOVL    (evidence_cellIndex+4*lane+4)(R8), CX \
	VMOVQ   (SI)(BX*8), pair                      \
	VMOVHPS (SI)(CX*8), pair, pair

#define STOREPAIR(lane, pair) \
	MOVL    (laneSet_cellIndex+4*lane)(DI), CX   \
	MOVL    (laneSet_cellIndex+4*lane+4)(DI), DX \
	VMOVQ   pair, (SI)(CX*8)                     \
	VMOVHPS pair, (SI)(DX*8)

#define ADDROW(row) \
	VPADDD (row), Y14, Y14 \
	VPADDD 32(row), Y15, Y15

// PREDICT takes the step in R14 and the match's answer in R11, and leaves the logit in BX.
#define PREDICT(weighed) \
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
	VPSRAD       $22, Y8, Y11                         \
	VPAND        laneSet_isDirect(DI), Y11, Y11       \
	VPOR         evidence_counted(R8), Y11, Y11       \
	VMOVDQU      evidence_cellIndex(R8), Y12          \
	VMOVDQU      Y12, laneSet_cellIndex(DI)           \
                                                      \
	MOVL         R14, R10                             \
	SHLL         $rowShift, R10                       \
	SHLL         $(rowShift+4), R11                   \
	ADDL         R10, R11                             \
	ADDQ         seenRows, R10                        \
	ADDQ         matchRows, R11                       \
	MOVL         evidence_directCell(R8), R12         \
	SHLL         $rowShift, R12                       \
	ADDQ         questionRows, R12                    \
	VPBROADCASTD laneSet_baseWeight(DI), Y14          \
	VMOVDQU      32(R10), Y15                         \
	VPADDD       (R10), Y14, Y14                      \
	ADDROW(R11)                                       \
	ADDROW(R12)                                       \
	CMPQ         laneSet_gates(DI), $const_fixedGates \
	JEQ          weighed                              \
	MOVQ         factRow, BX                          \
	ADDROW(BX)                                        \
weighed:                                              \
	VPSRAD       $12, Y14, Y14                        \
	VPSRAD       $12, Y15, Y15                        \
	VPMULLD      Y11, Y15, Y15                        \
	VPMULLD      Y10, Y14, Y14                        \
	VPADDD       Y9, Y15, Y15                         \
	VPADDD       Y15, Y14, Y14                        \
	VEXTRACTI128 $1, Y14, X12                         \
	VPADDD       X12, X14, X12                        \
	VPSHUFD      $0x4E, X12, X13                      \
	VPADDD       X13, X12, X12                        \
	VMOVQ        X12, BX                              \
	RORXQ        $32, BX, CX                          \
	ADDL         CX, BX

#define MOVEROW(row) \
	VPADDD  (row), Y10, Y13   \
	VPADDD  32(row), Y11, Y14 \
	VMOVDQU Y13, (row)        \
	VMOVDQU Y14, 32(row)

// UPDATE takes what PREDICT left, the answer in AX and the surprise in BX. It adds to
// each state the change that updatedState makes, most of which needs no answer.
#define UPDATE(moved) \
	SPLITSTATE(Y8, Y15, Y13, Y14)                                \
	VMOVDQU      laneSet_cellLimit(DI), Y12                      \
	VPSUBD       Y13, Y12, Y13                                   \
	VPMINSD      one<>(SB), Y13, Y13                             \
	VPADDD       Y13, Y8, Y8                                     \
	MOVL         AX, CX                                          \
	SHRL         $10, CX                                         \
	VMOVD        CX, X12                                         \
	VPBROADCASTD X12, Y12                                        \
	VPSUBD       Y15, Y12, Y12                                   \
	VPSRAVD      Y14, Y12, Y12                                   \
	VPSLLD       $10, Y12, Y12                                   \
	VPADDD       Y12, Y8, Y8                                     \
	MOVL         (predictor_mixer+mixerState_weightRate)(DI), CX \
	IMULL        BX, CX                                          \
	BIASSTEP(biasRate)                                           \
	VMOVD        BX, X14                                         \
	VPBROADCASTD X14, Y14                                        \
	VPADDD       Y14, Y9, Y9                                     \
	ADDL         $512, CX                                        \
	SARL         $10, CX                                         \
	VMOVD        CX, X13                                         \
	VPBROADCASTD X13, Y13                                        \
	VPMULLD      Y13, Y10, Y10                                   \
	VPMULLD      Y13, Y11, Y11                                   \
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
	MOVQ         factRow, CX                                     \
	MOVEROW(CX)                                                  \
moved:

#define FACTROW(phase) \
	MOVQ factRows, CX             \
	ADDQ $(phase<<rowShift), CX   \
	MOVQ CX, factRow

// func codeSymbolVector(p *predictor, v *binarization) uint32
TEXT ·codeSymbolVector(SB), NOSPLIT, $80-20
	MOVQ    p+0(FP), DI
	MOVQ    v+8(FP), DX
	MOVQ    laneSet_weights(DI), R8
	BEGIN(forced, symbol, limit, biasRate, ranked)
	MOVQ    laneSet_slotLanes(DI), AX
	MOVQ    laneSet_counts(DI)(AX*8), AX
	NEGQ    AX
	SBBL    AX, AX
	MOVL    predictor_expected(DI), CX
	ADDL    $256, CX
	ANDL    CX, AX
	MOVL    AX, matchByte
	FIRSTROW(0, seenRows)
	FIRSTROW(1, matchRows)
	FIRSTROW(3, factRows)
	MOVQ    AX, factRow
	ADDQ    $(const_questionRows<<rowShift), R8
	MOVQ    R8, questionRows
	LEAQ    afterNo(DI), R8

	LOADLANES(laneSet_symbols, Y2, Y3)
	LOADLANES(laneSet_counts, Y0, Y1)
	RUNNING(Y8, zero<>(SB), Y8)

	// The halves were stored apart, and one load of both would wait for that.
	VMOVDQU     laneSet_firstCell(DI), X12
	VINSERTI128 $1, (laneSet_firstCell+16)(DI), Y12, Y12
	VMOVDQU     Y12, laneSet_phaseCell(DI)
	NEXTCANDIDATE(forced, limit, ranked, noCandidate, firstChosen)
	MOVL    R15, CX
	TESTL   R14, R14
	JZ      firstOffer
	ENTERPHASE(const_laterCandidate)
	FACTROW(const_laterCandidate)
	LEAL    const_laterCandidateCells(R15), CX

firstOffer:
	OFFER

candidate:
	MOVL    matchByte, CX
	MOVL    CX, R11
	SHRL    $8, R11
	LEAL    256(R15), AX
	XORL    DX, DX
	CMPL    AX, CX
	CMOVLEQ DX, CX
	SETEQ   DX
	ADDL    DX, R11
	MOVL    CX, matchByte
	PREDICT(candidateWeighed)
	SQUASH
	ISSYMBOL(symbol)
	CODEBIT(candidateEncode, candidateNarrow, candidateShift, candidateCoded)
	TESTL   AX, AX
	JNZ     last

	INCL R14
	NEXTCANDIDATE(forced, limit, ranked, escape, laterChosen)
	ENTERPHASE(const_laterCandidate)
	LEAL const_laterCandidateCells(R15), CX
	OFFER
	FETCHCELLS(afterNo)
	XORL AX, AX
	UPDATE(candidateMoved)
	FACTROW(const_laterCandidate)
	JMP  candidate

noCandidate:
	FIRSTBIT
	JMP bits

escape:
	FIRSTBIT
	FETCHCELLS(afterNo)
	XORL AX, AX
	UPDATE(escapeMoved)

	// From here R15 is the bits so far after a leading 1, and R13 an encoder's other bits.
bits:
	FACTROW(const_bitByBit)
	MOVL $(const_maxCandidates+7), R14
	MOVL $1, R15
	MOVL symbol, R13
	SHLL $24, R13

bit:
	LEAL    -const_maxCandidates(R14), CX
	SHRXL   CX, matchByte, R11
	ADDL    R15, R15
	SUBL    R15, R11
	INCL    R11
	XORL    AX, AX
	CMPL    R11, $const_matchAnswers
	CMOVLCC AX, R11
	PREDICT(bitWeighed)
	SQUASH
	ADDL    R13, R13
	SBBQ    AX, AX
	CODEBIT(bitEncode, bitNarrow, bitShift, bitCoded)
	DECL    R14
	CMPL    R14, $const_maxCandidates
	JLT     lastBit
	NEXTBIT
	LEAQ    ·nodeCells(SB), DX
	CMPB    coder_decoding(R9), $0
	JEQ     knownBit

	VMOVDQU evidence_outside(R8), Y0
	VMOVDQU (evidence_outside+32)(R8), Y1
	VMOVDQU evidence_inside(R8), Y4
	VMOVDQU (evidence_inside+32)(R8), Y5
	MOVWLZX (DX)(R15*2), CX
	EVIDENCE(Y0, Y1, afterNo)
	MOVWLZX 2(DX)(R15*2), CX
	EVIDENCE(Y4, Y5, afterYes)
	FETCHCELLS(afterNo)
	FETCHCELLS(afterYes)
	SUBL    AX, R15
	MOVL    AX, R8
	ANDL    $evidence__size, R8
	LEAQ    afterNo(DI)(R8*1), R8

learnBit:
	UPDATE(bitMoved)
	JMP bit

knownBit:
	SUBL    AX, R15
	MOVL    AX, CX
	ANDL    $(evidence_inside-evidence_outside), CX
	VMOVDQU evidence_outside(R8)(CX*1), Y0
	VMOVDQU (evidence_outside+32)(R8)(CX*1), Y1
	MOVWLZX (DX)(R15*2), CX
	EVIDENCE(Y0, Y1, afterNo)
	FETCHCELLS(afterNo)
	JMP     learnBit

lastBit:
	SUBL AX, R15 // the leading 1 has become escaped

last:
	MOVL R15, ret+16(FP)
	UPDATE(lastMoved)
	VZEROUPPER
	RET

	CODEBITREST(candidateEncode, candidateNarrow, candidateShift, candidateCoded, candidateCarry, candidateWrite)
	CODEBITREST(bitEncode, bitNarrow, bitShift, bitCoded, bitCarry, bitWrite)
