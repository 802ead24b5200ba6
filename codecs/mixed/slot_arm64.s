//go:build !purego

// Twins of hashContextsPortable, loadSlotsPortable and updateSlotsPortable in slot.go, with
// no branch that depends on the data.

#include "textflag.h"
#include "go_asm.h"
#include "neon_arm64.h"

#define LANESET R0
#define LANE R1
#define BY4 R2 // the laneSet plus 4·lane, for its arrays of 32 bits
#define BY8 R3 // and plus 8·lane, for those of 64
#define SLOTS R4
#define SLOTLANES R5

#define START \
	MOVD p+0(FP), LANESET                      \
	MOVD ZR, LANE                              \
	MOVD LANESET, BY4                          \
	MOVD LANESET, BY8                          \
	MOVD laneSet_slots(LANESET), SLOTS         \
	MOVD laneSet_slotLanes(LANESET), SLOTLANES

#define ADVANCE(count) \
	ADD $count, LANE    \
	ADD $(4*count), BY4 \
	ADD $(8*count), BY8

// func prefetchByte(address *byte)
TEXT ·prefetchByte(SB), NOSPLIT, $0-8
	MOVD address+0(FP), R0
	PRFM (R0), PLDL1KEEP
	RET

// func prefetchWord(address *uint32)
TEXT ·prefetchWord(SB), NOSPLIT, $0-8
	MOVD address+0(FP), R0
	PRFM (R0), PLDL1KEEP
	RET

// func hashContextsVector(p *laneSet, f *factValues)
TEXT ·hashContextsVector(SB), NOSPLIT, $0-16
	START
	MOVD f+8(FP), R6
	MOVD laneSet_lanes(LANESET), R7
	MOVD (const_factHistory*8)(R6), R19
	MOVD $const_hashA, R20
	MOVD $const_hashB, R21
	MOVD $const_hashC, R22
	MOVD laneSet_bucketShift(LANESET), R23
	ADD  $laneSet_selectors, LANESET, R24

lane:
	MOVWU selector_factA(R24), R9
	MOVWU selector_factB(R24), R10
	MOVD  (R6)(R9<<3), R9
	MOVD  (R6)(R10<<3), R10
	LDP   selector_historyMask(R24), (R8, R11) // and maskA
	LDP   selector_maskB(R24), (R12, R13)      // and salt
	AND   R19, R8
	AND   R11, R9
	AND   R12, R10
	MADD  R20, R13, R8, R8
	MADD  R21, R8, R9, R8
	MADD  R22, R8, R10, R8
	EOR   R8>>32, R8
	MUL   R20, R8
	MOVD  R8, laneSet_hash(BY8)
	CMP   SLOTLANES, LANE
	BGE   next
	LSR   R23, R8
	ADD   R8<<6, SLOTS, R8
	PRFM  (R8), PLDL1KEEP

next:
	ADD $selector__size, R24
	ADD $8, BY8
	ADD $1, LANE
	CMP R7, LANE
	BLT lane
	RET

// func loadSlotsVector(p *laneSet)
TEXT ·loadSlotsVector(SB), NOSPLIT, $0-8
	START
	MOVD  laneSet_bucketShift(LANESET), R6
	MOVD  ZR, R7                                       // the lane's first cell
	MOVD  $const_historyCells, R19
	VMOVQ $0x0000000100000000, $0x0000000300000002, V31 // the ways
	SPLAT(const_bucketSlots, V30)
	VADD  V31.S4, V30.S4, V30.S4

lane:
	MOVD laneSet_hash(BY8), R8
	LSR  R6, R8, R9          // the bucket
	ADD  R9<<6, SLOTS, R10
	VLD4 (R10), [V0.S4, V1.S4, V2.S4, V3.S4] // of each way, the halves of symbols and of counts
	UBFX $16, R8, $8, R11
	UBFX $28, R8, $4, R12
	ORR  R11<<4, R12, R13
	VDUP R13, V4.S4          // the 12 check bits

	// A way's key is its number if its check bits match, and 4·(use+1) more if
	// they do not. The least key names the way to take.
	VSRI  $8, V3.S4, V1.S4
	VUSHR $20, V1.S4, V1.S4
	VCMEQ V4.S4, V1.S4, V1.S4
	VSHL  $8, V3.S4, V3.S4
	UADDLP_8H(2, 2)
	UADDLP_8H(3, 3)
	VADD  V3.H8, V2.H8, V2.H8
	UADDLP_4S(2, 2)
	VSHL  $2, V2.S4, V2.S4
	VADD  V30.S4, V2.S4, V2.S4
	VBIT  V1.B16, V31.B16, V2.B16
	UMINV_4S(2, 2)
	FMOVS F2, R13

	AND  $(const_bucketSlots-1), R13, R14
	ADD  R9<<2, R14, R9
	ADD  R14<<4, R10
	LDP  (R10), (R14, R15)
	LSL  $const_tagShift, R11
	LSL  $(const_tagShift+4), R12         // R11, R12: an empty slot with this tag
	CMP  $const_bucketSlots, R13
	CSEL LO, R14, R11, R11
	CSEL LO, R15, R12, R12
	AND  $const_followerBits, R12, R13
	UBFX $const_tagShift, R12, $4, R14
	MADD R19, R7, R14, R14
	MOVW R9, laneSet_slotIndex(BY4)
	MOVD R11, laneSet_symbols(BY8)
	MOVD R12, laneSet_loaded(BY8)
	MOVD R13, laneSet_counts(BY8)
	MOVW R14, laneSet_firstCell(BY4)
	ADD  $const_laneCells, R7
	ADVANCE(1)
	CMP  SLOTLANES, LANE
	BLT  lane

	MOVD  laneSet_directShift(LANESET), R6
	MOVWU laneSet_directCells(LANESET), R7
	MOVD  laneSet_lanes(LANESET), R9
	MOVD  laneSet_firstDirect(LANESET), LANE
	ADD   LANE<<2, LANESET, BY4
	ADD   LANE<<3, LANESET, BY8
	B     more

direct:
	MOVD laneSet_hash(BY8), R8
	LSR  R6, R8
	ADD  R8<<4, R7, R8
	MOVW R8, laneSet_firstCell(BY4)
	ADVANCE(1)

more:
	CMP R9, LANE
	BLT direct
	RET

// SPLAT64 fills both halves of a register with a constant.
#define SPLAT64(value, register) \
	MOVD $(value), R16 \
	VDUP R16, register.D2

// func updateSlotsVector(p *laneSet, symbol uint32)
TEXT ·updateSlotsVector(SB), NOSPLIT, $0-12
	START
	MOVWU symbol+8(FP), R8
	MOVD  laneSet_countLimit(LANESET), R9
	VDUP  R8, V31.B16
	VDUP  R9, V30.D2
	VMOVI $0, V29.B16
	SPLAT64(1, V28)
	SPLAT64(const_wasFollower, V27)
	SPLAT64(0xF0, V26)
	SPLAT64(0x00FF000000000000, V25) // the front
	SPLAT64(const_followerBits, V24)

twoLanes:
	FMOVQ  laneSet_symbols(BY8), F0
	FMOVQ  laneSet_loaded(BY8), F7
	VAND   V24.B16, V7.B16, V1.B16 // counts
	VCMTST V1.B16, V1.B16, V2.B16
	VCMEQ  V31.B16, V0.B16, V3.B16
	VAND   V3.B16, V2.B16, V2.B16  // 0xFF at the symbol's place
	VCMEQ  V29.D2, V2.D2, V3.D2    // forbidden

	// The outcome is 2, less 1 if forbidden and 1 if empty, plus 1 if latest.
	VCMEQ V29.D2, V1.D2, V6.D2
	VADD  V3.D2, V6.D2, V6.D2
	VADD  V27.D2, V6.D2, V6.D2
	VUSRA $55, V2.D2, V6.D2
	VUSHR $const_tagShift, V7.D2, V7.D2
	VSLI  $2, V7.D2, V6.D2
	VBIT  V26.B16, V7.B16, V6.B16       // the new tag, in the low byte

	VAND V2.B16, V1.B16, V4.B16
	UADDLP_8H(4, 4)
	UADDLP_4S(4, 4)
	UADDLP_2D(4, 4)
	VADD V28.D2, V4.D2, V4.D2   // the new count
	VSUB V28.D2, V2.D2, V5.D2
	VORR V3.B16, V2.B16, V2.B16
	BIC_16B(2, 5, 5)
	BIC_16B(5, 24, 5)           // the places that take the one before them

	VUSHR $8, V1.D2, V2.D2
	VBIT  V5.B16, V2.B16, V1.B16
	VSLI  $const_frontShift, V4.D2, V1.D2
	URHADD_16B(29, 1, 2)
	CMHI_2D(4, 30, 4)
	VBIF  V4.B16, V2.B16, V1.B16          // halved unless the count is below the limit
	VSLI  $const_tagShift, V6.D2, V1.D2

	VUSHR $8, V0.D2, V2.D2
	VBIT  V5.B16, V2.B16, V0.B16
	VBIT  V25.B16, V31.B16, V0.B16

	VZIP1 V1.D2, V0.D2, V2.D2
	VZIP2 V1.D2, V0.D2, V3.D2
	MOVWU laneSet_slotIndex(BY4), R8
	MOVWU (laneSet_slotIndex+4)(BY4), R9
	ADD   R8<<4, SLOTS, R8
	ADD   R9<<4, SLOTS, R9
	FMOVQ F2, (R8)
	ADVANCE(2)
	CMP   SLOTLANES, LANE
	BGT   done
	FMOVQ F3, (R9)
	BLT   twoLanes

done:
	RET
