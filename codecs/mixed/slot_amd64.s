//go:build !purego

// Twins of hashContextsPortable, loadSlotsPortable and updateSlotsPortable in slot.go, with
// no branch that depends on the data. DI is the laneSet and CX the lane.

#include "textflag.h"
#include "go_asm.h"

#define PAIRS(name, low, high) \
	DATA name<>+0(SB)/8, $low   \
	DATA name<>+8(SB)/8, $high  \
	DATA name<>+16(SB)/8, $low  \
	DATA name<>+24(SB)/8, $high \
	GLOBL name<>(SB), RODATA|NOPTR, $32

#define QWORDS(name, v) PAIRS(name, v, v)

PAIRS(checkBits, 0xFF00000000000000, 0xF000000000000000)
PAIRS(checkBytes, 0x0280808080808080, 0x0380808080808080) // hash bytes 2 and 3
QWORDS(followers, 0x00FFFFFFFFFFFFFF)
QWORDS(behindFront, 0x0000FFFFFFFFFFFF)
QWORDS(countCheck, 0xF000000000000000)
QWORDS(lastOutcome, 0x0300000000000000)
QWORDS(one, 1)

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

// func hashContextsVector(p *laneSet, f *factValues, lanes int)
TEXT ·hashContextsVector(SB), NOSPLIT, $0-24
	MOVQ p+0(FP), DI
	MOVQ f+8(FP), SI
	MOVQ $const_hashA, R8
	MOVQ $const_hashB, R9
	MOVQ $const_hashC, R10
	MOVQ laneSet_slots(DI), R11
	MOVQ laneSet_bucketShift(DI), R12
	LEAQ laneSet_selectors(DI), R13
	XORL CX, CX

lane:
	MOVL  selector_factA(R13), BX
	MOVL  selector_factB(R13), DX
	MOVQ  (const_factHistory*8)(SI), AX
	MOVQ  (SI)(BX*8), BX
	MOVQ  (SI)(DX*8), DX
	ANDQ  selector_historyMask(R13), AX
	ANDQ  selector_maskA(R13), BX
	ANDQ  selector_maskB(R13), DX
	IMULQ R8, AX
	IMULQ R9, BX
	IMULQ R10, DX
	ADDQ  selector_salt(R13), AX
	ADDQ  DX, BX
	ADDQ  BX, AX
	MOVQ  AX, BX
	SHRQ  $32, BX
	XORQ  BX, AX
	IMULQ R8, AX
	MOVQ  AX, laneSet_hash(DI)(CX*8)
	CMPQ  CX, laneSet_slotLanes(DI)
	JGE   next
	SHRXQ R12, AX, AX
	SHLQ  $6, AX
	PREFETCHT0 (R11)(AX*1)

next:
	ADDQ $selector__size, R13
	INCQ CX
	CMPQ CX, lanes+16(FP)
	JLT  lane
	RET

// func loadSlotsVector(p *laneSet)
TEXT ·loadSlotsVector(SB), NOSPLIT, $0-8
	MOVQ    p+0(FP), DI
	MOVQ    laneSet_slots(DI), SI
	MOVQ    laneSet_bucketShift(DI), R12
	MOVQ    $const_followerBits, R13
	VMOVDQU checkBits<>(SB), Y15
	VMOVDQU followers<>(SB), Y14
	VPXOR   Y13, Y13, Y13
	XORL    CX, CX
	XORL    R11, R11                   // the lane's first cell

lane:
	SHRXQ        R12, laneSet_hash(DI)(CX*8), R8
	SHLQ         $6, R8
	ADDQ         SI, R8                        // the bucket
	VPBROADCASTQ laneSet_hash(DI)(CX*8), Y2
	VPSHUFB      checkBytes<>(SB), Y2, Y2
	VPAND        Y15, Y2, Y2                   // an empty slot with this tag, twice
	VMOVDQU      (R8), Y0
	VMOVDQU      32(R8), Y1

	// Give each way a key: 0 if its tag matches, or else 1 more than its use.
	// The first least key names the way to take.
	VPXOR        Y2, Y0, Y3
	VPXOR        Y2, Y1, Y4
	VPAND        Y15, Y3, Y3
	VPAND        Y15, Y4, Y4
	VPUNPCKLQDQ  Y4, Y3, Y5
	VPUNPCKHQDQ  Y4, Y3, Y3
	VPOR         Y5, Y3, Y3
	VPCMPEQQ     Y13, Y3, Y3
	VPUNPCKHQDQ  Y1, Y0, Y0
	VPAND        Y14, Y0, Y0
	VPSADBW      Y13, Y0, Y0
	VPADDQ       one<>(SB), Y0, Y0
	VPANDN       Y0, Y3, Y0        // ways 0, 2, 1, 3
	VEXTRACTI128 $1, Y0, X1
	VPSLLQ       $32, X1, X1
	VPOR         X1, X0, X0
	VPACKUSDW    X0, X0, X0
	VPHMINPOSUW  X0, X0
	VMOVD        X0, AX

	MOVL    AX, BX
	SHRL    $12, BX
	ANDL    $0x30, BX
	ADDQ    BX, R8
	VMOVQ   X2, R9
	VPEXTRQ $1, X2, R10
	TESTW   AX, AX
	CMOVQEQ (R8), R9
	CMOVQEQ 8(R8), R10
	SUBQ    SI, R8
	SHRQ    $4, R8
	MOVL    R8, laneSet_slotIndex(DI)(CX*4)
	MOVQ    R9, laneSet_symbols(DI)(CX*8)
	MOVQ    R10, laneSet_loaded(DI)(CX*8)
	MOVQ    R10, AX
	ANDQ    R13, R10
	MOVQ    R10, laneSet_counts(DI)(CX*8)
	SHRQ    $const_tagShift, AX
	ANDL    $(const_histories-1), AX
	IMUL3L  $const_historyCells, AX, AX
	ADDL    R11, AX
	MOVL    AX, laneSet_firstCell(DI)(CX*4)
	ADDL    $const_laneCells, R11
	INCQ    CX
	CMPQ    CX, laneSet_slotLanes(DI)
	JLT     lane
	VZEROUPPER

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
	VMOVDQU      one<>(SB), Y11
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
