//go:build !purego

// Twins of hashContextsPortable, loadSlotsPortable and updateSlotsPortable in slot.go, with
// no branch that depends on the data. DI is the laneSet and CX the lane.

#include "textflag.h"
#include "go_asm.h"
#include "avx2_amd64.h"

#define PAIRS(name, low, high) \
	DATA name<>+0(SB)/8, $low   \
	DATA name<>+8(SB)/8, $high  \
	DATA name<>+16(SB)/8, $low  \
	DATA name<>+24(SB)/8, $high \
	GLOBL name<>(SB), RODATA|NOPTR, $32

#define QWORDS(name, v) PAIRS(name, v, v)

// A lane's tag is the high halves of a slot's two words, with only their check bits.
QWORDS(checkBits, 0xF0000000FF000000)
PAIRS(checkBytes, 0x0380808002808080, 0x0B8080800A808080) // hash bytes 2 and 3
QWORDS(fourInEachWord, 0x0004000400040004)
QWORDS(followers, 0x00FFFFFFFFFFFFFF)
QWORDS(behindFront, 0x0000FFFFFFFFFFFF)
QWORDS(countCheck, 0xF000000000000000)
QWORDS(lastOutcome, 0x0300000000000000)
QWORDS(oneInEachLane, 1)
DWORDS(historyStep, const_historyCells)

DATA ways<>+0(SB)/8, $0x0002000000020000
DATA ways<>+8(SB)/8, $0x0002000000020000
DATA ways<>+16(SB)/8, $0x0003000100030001
DATA ways<>+24(SB)/8, $0x0003000100030001
GLOBL ways<>(SB), RODATA|NOPTR, $32

// func prefetchByte(address *byte)
TEXT ·prefetchByte(SB), NOSPLIT, $0-8
	MOVQ       address+0(FP), AX
	PREFETCHT0 (AX)
	RET

// func prefetchWord(address *uint32)
TEXT ·prefetchWord(SB), NOSPLIT, $0-8
	MOVQ       address+0(FP), AX
	PREFETCHT0 (AX)
	RET

// HASH leaves in AX the hash of the lane whose selector is at R13. It skips the terms
// that are zero, which are the same for every byte.
#define HASH(summed) \
	MOVQ  selector_historyMask(R13), AX \
	ANDQ  R14, AX \
	IMULQ R8, AX \
	ADDQ  selector_salt(R13), AX \
	MOVQ  selector_maskA(R13), BX \
	MOVQ  selector_maskB(R13), DX \
	ORQ   BX, DX \
	JZ    summed \
	MOVL  selector_factA(R13), DX \
	ANDQ  (SI)(DX*8), BX \
	IMULQ R9, BX \
	ADDQ  BX, AX \
	MOVL  selector_factB(R13), DX \
	MOVQ  (SI)(DX*8), BX \
	ANDQ  selector_maskB(R13), BX \
	IMULQ R10, BX \
	ADDQ  BX, AX \
summed: \
	RORXQ $32, AX, BX \
	MOVL  BX, BX \
	XORQ  BX, AX \
	IMULQ R8, AX \
	MOVQ  AX, laneSet_hash(DI)(CX*8) \
	ADDQ  $selector__size, R13 \
	INCQ  CX

// func hashContextsVector(p *laneSet, f *factValues)
TEXT ·hashContextsVector(SB), NOSPLIT, $0-16
	MOVQ p+0(FP), DI
	MOVQ f+8(FP), SI
	MOVQ $const_hashA, R8
	MOVQ $const_hashB, R9
	MOVQ $const_hashC, R10
	MOVQ laneSet_slots(DI), R11
	MOVQ laneSet_bucketShift(DI), R12
	LEAQ laneSet_selectors(DI), R13
	MOVQ (const_factHistory*8)(SI), R14
	XORL CX, CX

slotLane:
	HASH(slotSummed)
	SHRXQ      R12, AX, AX
	SHLQ       $6, AX
	PREFETCHT0 (R11)(AX*1)
	CMPQ       CX, laneSet_slotLanes(DI)
	JLT        slotLane

	MOVQ   laneSet_firstDirect(DI), CX
	IMUL3Q $selector__size, CX, R13
	LEAQ   laneSet_selectors(DI)(R13*1), R13
	JMP    more

directLane:
	HASH(directSummed)

more:
	CMPQ CX, laneSet_lanes(DI)
	JLT  directLane
	RET

// BUCKET looks at the bucket of one of four lanes, whose tags are in Y2. For ways 0, 2,
// 1 and 3 it leaves the sum of the counts in use, and all ones in hit if the tag matches.
#define BUCKET(lane, use, hit) \
	SHRXQ       R12, (laneSet_hash+8*lane)(DI)(CX*8), AX \
	SHLQ        $6, AX \
	VMOVDQU     (SI)(AX*1), use \
	VMOVDQU     32(SI)(AX*1), Y1 \
	VPERMQ      $(0x55*lane), Y2, Y3 \
	VSHUFPS     $0xDD, Y1, use, hit \
	VPAND       Y15, hit, hit \
	VPCMPEQQ    Y3, hit, hit \
	VPUNPCKHQDQ Y1, use, use \
	VPAND       Y14, use, use \
	VPSADBW     Y13, use, use

// SLOTPAIR loads the slots of one of four lanes and of the lane two after it.
#define SLOTPAIR(lane, first, both) \
	MOVL        (laneSet_slotIndex+4*lane)(DI)(CX*4), AX \
	MOVL        (laneSet_slotIndex+4*lane+8)(DI)(CX*4), BX \
	ADDL        AX, AX \
	ADDL        BX, BX \
	VMOVDQU     (SI)(AX*8), first \
	VINSERTI128 $1, (SI)(BX*8), both, both

// KEEPOTHERS stores four lanes of value, but for those that are not slot lanes.
#define KEEPOTHERS(blend, isSlot, value, scratch, field) \
	VMOVDQU field, scratch                  \
	blend   isSlot, value, scratch, scratch \
	VMOVDQU scratch, field

// func loadSlotsVector(p *laneSet)
TEXT ·loadSlotsVector(SB), NOSPLIT, $0-8
	MOVQ p+0(FP), DI
	MOVQ laneSet_directShift(DI), R12
	MOVQ laneSet_firstDirect(DI), CX
	JMP  more

direct:
	SHRXQ R12, laneSet_hash(DI)(CX*8), AX
	SHLL  $4, AX
	ADDL  laneSet_directCells(DI), AX
	MOVL  AX, laneSet_firstCell(DI)(CX*4)
	INCQ  CX

more:
	CMPQ CX, laneSet_lanes(DI)
	JLT  direct

	MOVQ    laneSet_slots(DI), SI
	MOVQ    laneSet_bucketShift(DI), R12
	VMOVDQU checkBits<>(SB), Y15
	VMOVDQU followers<>(SB), Y14
	VPXOR   Y13, Y13, Y13
	XORL    CX, CX

fourLanes:
	VMOVDQU laneSet_hash(DI)(CX*8), Y0
	VPSHUFB checkBytes<>(SB), Y0, Y2
	VPAND   Y15, Y2, Y2
	BUCKET(0, Y4, Y8)
	BUCKET(1, Y5, Y9)
	BUCKET(2, Y6, Y10)
	BUCKET(3, Y7, Y11)

	// A way's key is its number if its tag matches, and 4·(use+1) more if it does not.
	// The least key names the way to take.
	VPACKSSDW    Y5, Y4, Y4
	VPACKSSDW    Y7, Y6, Y6
	VPACKSSDW    Y6, Y4, Y4
	VPACKSSDW    Y9, Y8, Y8
	VPACKSSDW    Y11, Y10, Y10
	VPACKSSDW    Y10, Y8, Y8
	VPSLLW       $2, Y4, Y4
	VPADDW       fourInEachWord<>(SB), Y4, Y4
	VPANDN       Y4, Y8, Y4
	VPOR         ways<>(SB), Y4, Y4
	VEXTRACTI128 $1, Y4, X5
	VPMINUW      X5, X4, X4
	VPSRLD       $16, X4, X5
	VPMINUW      X5, X4, X4

	VPSRLQ       laneSet_bucketShift(DI), Y0, Y0
	VEXTRACTI128 $1, Y0, X1
	VSHUFPS      $0x88, X1, X0, X0
	VPSLLD       $2, X0, X0
	VPAND        three<>(SB), X4, X5
	VPOR         X5, X0, X0
	VPAND        laneSet_isSlot(DI)(CX*4), X0, X0
	VMOVDQU      X0, laneSet_slotIndex(DI)(CX*4)
	VPCMPEQD     X5, X4, X4
	VPMOVSXDQ    X4, Y4 // all ones where the tag was found
	SLOTPAIR(0, X0, Y0)
	SLOTPAIR(1, X1, Y1)
	VPUNPCKLQDQ  Y1, Y0, Y5
	VPUNPCKHQDQ  Y1, Y0, Y6

	// A lane that found no slot gets an empty one with its tag.
	VPSLLQ    $32, Y2, Y3
	VPBLENDD  $0x55, Y13, Y2, Y2
	VBLENDVPD Y4, Y5, Y3, Y5
	VPAND     Y4, Y6, Y6
	VPOR      Y2, Y6, Y7
	VMOVDQU   laneSet_isSlot(DI)(CX*4), X8
	VPMOVSXDQ X8, Y9
	KEEPOTHERS(VBLENDVPD, Y9, Y5, Y0, laneSet_symbols(DI)(CX*8))
	KEEPOTHERS(VBLENDVPD, Y9, Y7, Y0, laneSet_loaded(DI)(CX*8))
	VPAND     Y14, Y6, Y7
	KEEPOTHERS(VBLENDVPD, Y9, Y7, Y0, laneSet_counts(DI)(CX*8))

	VEXTRACTI128 $1, Y6, X7
	VSHUFPS      $0xDD, X7, X6, X6
	VPSRLD       $24, X6, X6
	VPAND        fifteen<>(SB), X6, X6
	VPMADDWD     historyStep<>(SB), X6, X6
	VPADDD       laneSet_laneStart(DI)(CX*4), X6, X6
	KEEPOTHERS(VBLENDVPS, X8, X6, X0, laneSet_firstCell(DI)(CX*4))
	ADDQ         $4, CX
	CMPQ         CX, laneSet_slotLanes(DI)
	JLT          fourLanes
	VZEROUPPER
	RET

#define STORESLOT(value) \
	MOVL    laneSet_slotIndex(DI)(CX*4), AX \
	SHLQ    $4, AX                          \
	VMOVDQU value, (SI)(AX*1)               \
	INCQ    CX                              \
	CMPQ    CX, laneSet_slotLanes(DI)       \
	JGE     done

// func updateSlotsVector(p *laneSet, symbol uint32)
TEXT ·updateSlotsVector(SB), NOSPLIT, $0-12
	MOVQ         p+0(FP), DI
	MOVQ         laneSet_slots(DI), SI
	VBROADCASTSS symbol+8(FP), Y15
	VPSLLQ       $32, Y15, Y14
	VPSLLQ       $16, Y14, Y14             // the symbol at the front
	VPBROADCASTB X15, Y15
	VPXOR        Y13, Y13, Y13
	VPBROADCASTQ laneSet_countLimit(DI), Y12
	VMOVDQU      oneInEachLane<>(SB), Y11
	VMOVDQU      followers<>(SB), Y10
	XORL         CX, CX

fourLanes:
	VMOVDQU  laneSet_symbols(DI)(CX*8), Y0
	VMOVDQU  laneSet_loaded(DI)(CX*8), Y9
	VPAND    Y10, Y9, Y1                  // counts
	VPCMPEQB Y13, Y1, Y2
	VPCMPEQB Y15, Y0, Y3
	VPANDN   Y3, Y2, Y2                   // 0xFF at the symbol's place
	VPCMPEQQ Y13, Y2, Y3                  // forbidden

	// The outcome is 2, less 1 if forbidden and 1 if empty, plus 1 if latest.
	VPCMPEQQ Y13, Y1, Y8
	VPADDQ   Y3, Y8, Y8
	VPADDQ   Y11, Y8, Y8
	VPADDQ   Y11, Y8, Y8
	VPSRLQ   $55, Y2, Y4
	VPADDQ   Y4, Y8, Y8
	VPSLLQ   $const_tagShift, Y8, Y8
	VPAND    lastOutcome<>(SB), Y9, Y4
	VPSLLQ   $2, Y4, Y4
	VPAND    countCheck<>(SB), Y9, Y9
	VPOR     Y4, Y8, Y8
	VPOR     Y8, Y9, Y9                // the new tag

	VPAND   Y2, Y1, Y4
	VPSADBW Y13, Y4, Y4
	VPADDQ  Y11, Y4, Y4               // the new count
	VPSUBQ  Y11, Y2, Y5
	VPOR    Y3, Y2, Y2
	VPANDN  Y5, Y2, Y5                // staying
	VPANDN  behindFront<>(SB), Y5, Y6 // moving

	VPSRLQ    $8, Y1, Y2
	VPAND     Y6, Y2, Y2
	VPAND     Y5, Y1, Y1
	VPOR      Y2, Y1, Y1
	VPSLLQ    $const_frontShift, Y4, Y2
	VPOR      Y2, Y1, Y1
	VPAVGB    Y13, Y1, Y2
	VPCMPGTQ  Y4, Y12, Y4
	VBLENDVPD Y4, Y1, Y2, Y1
	VPOR      Y9, Y1, Y1

	VPANDN Y0, Y10, Y3
	VPSRLQ $8, Y0, Y2
	VPAND  Y6, Y2, Y2
	VPAND  Y5, Y0, Y0
	VPOR   Y14, Y3, Y3
	VPOR   Y2, Y0, Y0
	VPOR   Y3, Y0, Y0

	VPUNPCKLQDQ  Y1, Y0, Y2
	VPUNPCKHQDQ  Y1, Y0, Y3
	VEXTRACTI128 $1, Y2, X4
	VEXTRACTI128 $1, Y3, X5
	STORESLOT(X2)
	STORESLOT(X3)
	STORESLOT(X4)
	STORESLOT(X5)
	JMP fourLanes

done:
	VZEROUPPER
	RET
