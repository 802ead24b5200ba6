//go:build !purego

// NEON twins of askPortable and learnPortable in panel.go. Weights are taken a
// group at a time, and all else four lanes at a time.

#include "textflag.h"
#include "go_asm.h"
#include "neon_arm64.h"

#define PANEL R0
#define LANE R1
#define BY4 R2 // the panel plus 4·lane, for its arrays of 32 bits
#define BY8 R3 // and plus 8·lane, for those of 64
#define CELLS R4
#define WEIGHTS R5 // the group's weights in the first row
#define LANES R6
#define GATES R7

#define START \
	MOVD p+0(FP), PANEL                \
	MOVD ZR, LANE                      \
	MOVD PANEL, BY4                    \
	MOVD PANEL, BY8                    \
	MOVD panel_cells(PANEL), CELLS     \
	MOVD panel_weights(PANEL), WEIGHTS \
	MOVD panel_lanes(PANEL), LANES     \
	MOVD panel_gates(PANEL), GATES

// NEXT goes on to the next four lanes, in this group or the next.
#define NEXT(fourLanes, group) \
	ADD  $4, LANE                   \
	ADD  $16, BY4                   \
	ADD  $32, BY8                   \
	TBNZ $2, LANE, fourLanes        \
	ADD  $(8*const_groupLanes), WEIGHTS \
	CMP  LANES, LANE                \
	BLT  group

// LOADROW loads V0 to V3 with the group's weights for the next gate, and leaves
// their address in R10. R8 walks panel.rows.
#define LOADROW \
	MOVWU.P 4(R8), R10           \
	ADD     R10<<2, WEIGHTS, R10 \
	VLD1    (R10), [V0.S4, V1.S4, V2.S4, V3.S4]

// LOADINDEXES loads R8 to R11 with the four lanes' cellIndex.
#define LOADINDEXES \
	MOVWU (panel_cellIndex+0)(BY4), R8  \
	MOVWU (panel_cellIndex+4)(BY4), R9  \
	MOVWU (panel_cellIndex+8)(BY4), R10 \
	MOVWU (panel_cellIndex+12)(BY4), R11

// LOG2 is log2 plus a constant: the top bits of the number as a float.
#define LOG2(number, register) \
	UCVTF_4S(number, number) \
	VUSHR $15, register.S4, register.S4

// LOGCOUNT turns the counts of four lanes, in low and high, into LOG2(2·sum+1) in low.
#define LOGCOUNT(lowNumber, highNumber, low, high) \
	UADDLP_8H(lowNumber, lowNumber)   \
	UADDLP_8H(highNumber, highNumber) \
	VADDP high.H8, low.H8, low.H8     \
	UADDLP_4S(lowNumber, lowNumber)   \
	VADD  low.S4, low.S4, low.S4      \
	VORR  V25.B16, low.B16, low.B16   \
	LOG2(lowNumber, low)

// COUNTCLASS turns a LOG2 into its countClass plus CLASSBIAS.
#define CLASSBIAS (2*127+2)
#define COUNTCLASS(register) \
	VUSHR $7, register.S4, register.S4     \
	VUMAX V24.S4, register.S4, register.S4 \
	VUMIN V23.S4, register.S4, register.S4

// func askVector(p *panel) int32
TEXT ·askVector(SB), NOSPLIT, $0-12
	START
	MOVWU (panel_question+question_mask)(PANEL), R8
	MOVWU (panel_question+question_value)(PANEL), R9
	MOVWU (panel_question+question_directCell)(PANEL), R10
	MOVWU (panel_question+question_phaseCell)(PANEL), R11
	MOVWU panel_baseWeight(PANEL), R12
	SUB   $(CLASSBIAS<<5+CLASSBIAS<<1), R11
	VDUP  R8, V31.B16
	VDUP  R9, V30.B16
	VDUP  R10, V29.S4
	VDUP  R11, V28.S4
	SPLAT(const_cellHalf, V27)
	SPLAT(1<<17, V26)
	SPLAT(1, V25)
	SPLAT(CLASSBIAS, V24)
	SPLAT(CLASSBIAS+15, V23)
	VMOVI $0, V22.B16 // the logit

group:
	// V16 and V17 sum the weights for learned, and V18 and V19 those for counted.
	VDUP  R12, V16.S4
	VMOV  V16.B16, V17.B16
	VMOVI $0, V18.B16
	VMOVI $0, V19.B16
	ADD   $panel_rows, PANEL, R8
	MOVD  GATES, R9

gate:
	LOADROW
	VADD V0.S4, V16.S4, V16.S4
	VADD V1.S4, V17.S4, V17.S4
	VADD V2.S4, V18.S4, V18.S4
	VADD V3.S4, V19.S4, V19.S4
	SUB  $1, R9
	CBNZ R9, gate

fourLanes:
	FLDPQ panel_symbols(BY8), (F0, F1)
	FLDPQ panel_counts(BY8), (F2, F3)
	VAND  V31.B16, V0.B16, V0.B16
	VAND  V31.B16, V1.B16, V1.B16
	VCMEQ V30.B16, V0.B16, V0.B16
	VCMEQ V30.B16, V1.B16, V1.B16
	VAND  V2.B16, V0.B16, V0.B16
	VAND  V3.B16, V1.B16, V1.B16       // V0, V1: inside
	FSTPQ (F0, F1), panel_inside(BY8)
	VEOR  V0.B16, V2.B16, V2.B16
	VEOR  V1.B16, V3.B16, V3.B16       // V2, V3: outside
	CMHI_2D(2, 0, 4)
	CMHI_2D(3, 1, 5)
	VUZP1 V5.S4, V4.S4, V4.S4          // -1 if the latest follower is inside
	LOGCOUNT(0, 1, V0, V1)
	LOGCOUNT(2, 3, V2, V3)
	VSUB  V2.S4, V0.S4, V6.S4          // counted

	COUNTCLASS(V0)
	COUNTCLASS(V2)
	FMOVQ panel_isDirect(BY4), F7
	FMOVQ panel_firstCell(BY4), F5
	VSUB  V4.S4, V28.S4, V4.S4
	VSHL  $5, V0.S4, V0.S4
	VADD  V2.S4, V2.S4, V2.S4
	VADD  V4.S4, V0.S4, V0.S4
	VADD  V2.S4, V0.S4, V0.S4
	VBIT  V7.B16, V29.B16, V0.B16
	VADD  V5.S4, V0.S4, V0.S4
	FMOVQ F0, panel_cellIndex(BY4)

	LOADINDEXES
	FMOVD (CELLS)(R8<<3), F0
	FMOVD (CELLS)(R9<<3), F1
	FMOVD (CELLS)(R10<<3), F2
	FMOVD (CELLS)(R11<<3), F3
	VZIP1 V1.S4, V0.S4, V0.S4
	VZIP1 V3.S4, V2.S4, V2.S4
	VZIP1 V2.D2, V0.D2, V4.D2
	VZIP2 V2.D2, V0.D2, V5.D2
	FMOVQ F4, panel_cellState(BY4)
	FMOVQ F5, panel_cellBias(BY4)

	VEOR  V27.B16, V4.B16, V0.B16
	VUSHR $15, V0.S4, V0.S4
	VORR  V25.B16, V0.B16, V0.B16
	VSUB  V0.S4, V26.S4, V1.S4
	LOG2(0, V0)
	LOG2(1, V1)
	VSUB  V1.S4, V0.S4, V0.S4     // learned
	SSHR_4S(22, 4, 4)
	VBIT  V7.B16, V4.B16, V6.B16
	FMOVQ F0, panel_learned(BY4)
	FMOVQ F6, panel_counted(BY4)

	SSHR_4S(12, 16, 16)
	SSHR_4S(12, 18, 18)
	MLA_4S(18, 6, 5)
	MLA_4S(16, 0, 5)
	VADD V5.S4, V22.S4, V22.S4
	VMOV V17.B16, V16.B16
	VMOV V19.B16, V18.B16
	NEXT(fourLanes, group)

	VADDV V22.S4, V0
	FMOVS F0, ret+8(FP)
	RET

// WEIGHTSTEP sets a register to (input·weightStep + 512) >> 10.
#define WEIGHTSTEP(input, number, register) \
	MUL_4S(30, input, number)             \
	VADD V27.S4, register.S4, register.S4 \
	SSHR_4S(10, number, number)

// func learnVector(p *panel, answer uint32, weightStep, biasStep int32)
TEXT ·learnVector(SB), NOSPLIT, $0-20
	START
	MOVWU answer+8(FP), R8
	MOVW  weightStep+12(FP), R9
	MOVW  biasStep+16(FP), R10
	NEG   R8, R8
	VDUP  R8, V31.S4                             // all ones for yes
	VDUP  R9, V30.S4
	VDUP  R10, V29.S4
	VUSHR $const_cellCountBits, V31.S4, V28.S4 // the probability to move towards
	SPLAT(512, V27)
	SPLAT(const_cellHalf, V26)
	SPLAT(1, V25)
	SPLAT(3, V24)
	SPLAT(31, V23)
	SPLAT(1<<const_cellCountBits-1, V22)

group:
	FMOVQ panel_learned(BY4), F0
	FMOVQ (panel_learned+16)(BY4), F1
	FMOVQ panel_counted(BY4), F2
	FMOVQ (panel_counted+16)(BY4), F3
	WEIGHTSTEP(0, 16, V16)
	WEIGHTSTEP(1, 17, V17)
	WEIGHTSTEP(2, 18, V18)
	WEIGHTSTEP(3, 19, V19)
	ADD   $panel_rows, PANEL, R8
	MOVD  GATES, R9

gate:
	LOADROW
	VADD V16.S4, V0.S4, V0.S4
	VADD V17.S4, V1.S4, V1.S4
	VADD V18.S4, V2.S4, V2.S4
	VADD V19.S4, V3.S4, V3.S4
	VST1 [V0.S4, V1.S4, V2.S4, V3.S4], (R10)
	SUB  $1, R9
	CBNZ R9, gate

fourLanes:
	FLDPQ panel_counts(BY8), (F0, F1)
	FLDPQ panel_inside(BY8), (F2, F3)
	BIC_16B(31, 0, 0)
	BIC_16B(31, 1, 1)
	VEOR  V2.B16, V0.B16, V0.B16
	VEOR  V3.B16, V1.B16, V1.B16
	FSTPQ (F0, F1), panel_counts(BY8)

	FMOVQ panel_cellState(BY4), F0
	FMOVQ panel_cellBias(BY4), F4
	FMOVQ panel_cellLimit(BY4), F5
	VAND  V22.B16, V0.B16, V1.B16            // count
	VEOR  V26.B16, V0.B16, V0.B16
	VUSHR $const_cellCountBits, V0.S4, V0.S4 // probability
	VADD  V24.S4, V1.S4, V2.S4
	CLZ_4S(2, 2)
	VSUB  V23.S4, V2.S4, V2.S4               // minus the shift
	VSUB  V0.S4, V28.S4, V3.S4
	SSHL_4S(2, 3, 3)
	VADD  V3.S4, V0.S4, V0.S4
	VADD  V25.S4, V1.S4, V1.S4
	VUMIN V5.S4, V1.S4, V1.S4
	VSLI  $const_cellCountBits, V0.S4, V1.S4
	VEOR  V26.B16, V1.B16, V1.B16            // state
	VADD  V29.S4, V4.S4, V4.S4               // bias

	// Two lanes may share a cell, and then the later one's stays.
	LOADINDEXES
	VZIP1 V4.S4, V1.S4, V0.S4
	VZIP2 V4.S4, V1.S4, V2.S4
	VDUP  V0.D[1], V1.D2
	VDUP  V2.D[1], V3.D2
	FMOVD F0, (CELLS)(R8<<3)
	FMOVD F1, (CELLS)(R9<<3)
	FMOVD F2, (CELLS)(R10<<3)
	FMOVD F3, (CELLS)(R11<<3)
	NEXT(fourLanes, group)
	RET
