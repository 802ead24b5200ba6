// The steps of predictPortable and updatePortable, for the NEON routines that ask questions.
// They take four lanes at a time: those from the given lane on, in the arrays of
// 32 bits at BY4 and of 64 bits at BY8. Any of them may change V0 to V7 and R8 to R11.

#define LANESET R0
#define CELLS R4
#define WEIGHTS R5

// The question, in each element.
#define MASKS V8
#define VALUES V9
#define DIRECTCELLS V10
#define PHASECELLS V11 // less EVIDENCEBIAS

// What is learned from its answer, in the same registers.
#define ANSWERS V8 // all ones for yes
#define WEIGHTSTEPS V9
#define BIASSTEPS V10

// V12 to V15 are laid out as a row of weights, and hold their sums or their steps.
#define LOGITS V20

#define COUNTMASK V23
#define THIRTYONE V24
#define THREE V25
#define ROUNDING V26
#define CERTAIN V27
#define LASTCLASS V28
#define FIRSTCLASS V29
#define HALF V30
#define ONE V31

#define CLASSBIAS (2*127+2)
#define EVIDENCEBIAS (CLASSBIAS<<5+CLASSBIAS<<1)

#define EVIDENCECONSTANTS \
	SPLAT(1, ONE)                \
	SPLAT(CLASSBIAS, FIRSTCLASS) \
	SPLAT(CLASSBIAS+15, LASTCLASS)

#define PREDICTCONSTANTS \
	EVIDENCECONSTANTS           \
	SPLAT(const_cellHalf, HALF) \
	SPLAT(1<<17, CERTAIN)

// Learning needs ONE and HALF too.
#define UPDATECONSTANTS \
	SPLAT(512, ROUNDING) \
	SPLAT(3, THREE)      \
	SPLAT(31, THIRTYONE) \
	SPLAT(1<<const_cellCountBits-1, COUNTMASK)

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
	VORR  ONE.B16, low.B16, low.B16   \
	LOG2(lowNumber, low)

// COUNTCLASS turns a LOG2 into its countClass plus CLASSBIAS.
#define COUNTCLASS(register) \
	VUSHR $7, register.S4, register.S4            \
	VUMAX FIRSTCLASS.S4, register.S4, register.S4 \
	VUMIN LASTCLASS.S4, register.S4, register.S4

// SPLIT moves the counts that are inside the question from low and high to V0, V1
// and laneSet.inside.
#define SPLIT(lane, low, high) \
	FLDPQ (laneSet_symbols+8*lane)(BY8), (F0, F1) \
	VAND  MASKS.B16, V0.B16, V0.B16               \
	VAND  MASKS.B16, V1.B16, V1.B16               \
	VCMEQ VALUES.B16, V0.B16, V0.B16              \
	VCMEQ VALUES.B16, V1.B16, V1.B16              \
	VAND  low.B16, V0.B16, V0.B16                 \
	VAND  high.B16, V1.B16, V1.B16                \
	FSTPQ (F0, F1), (laneSet_inside+8*lane)(BY8)  \
	VEOR  V0.B16, low.B16, low.B16                \
	VEOR  V1.B16, high.B16, high.B16

// EVIDENCE follows SPLIT. It leaves in V0 the offset of the cell that the counts
// choose, and in V6 their logit. V4 is -1 where the latest follower is inside.
#define EVIDENCE(low, high) \
	VMOV  low.B16, V2.B16             \
	VMOV  high.B16, V3.B16            \
	CMHI_2D(2, 0, 4)                  \
	CMHI_2D(3, 1, 5)                  \
	VUZP1 V5.S4, V4.S4, V4.S4         \
	LOGCOUNT(0, 1, V0, V1)            \
	LOGCOUNT(2, 3, V2, V3)            \
	VSUB  V2.S4, V0.S4, V6.S4         \
	COUNTCLASS(V0)                    \
	COUNTCLASS(V2)                    \
	VSUB  V4.S4, PHASECELLS.S4, V4.S4 \
	VSHL  $5, V0.S4, V0.S4            \
	VADD  V2.S4, V2.S4, V2.S4         \
	VADD  V4.S4, V0.S4, V0.S4         \
	VADD  V2.S4, V0.S4, V0.S4

#define LOADINDEXES(lane) \
	MOVWU (laneSet_cellIndex+4*lane+0)(BY4), R8  \
	MOVWU (laneSet_cellIndex+4*lane+4)(BY4), R9  \
	MOVWU (laneSet_cellIndex+4*lane+8)(BY4), R10 \
	MOVWU (laneSet_cellIndex+4*lane+12)(BY4), R11

// LOADCELLS follows EVIDENCE. It leaves the cells' states in V4, their biases in V5,
// and isDirect in V7.
#define LOADCELLS(lane) \
	FMOVQ (laneSet_isDirect+4*lane)(BY4), F7  \
	FMOVQ (laneSet_firstCell+4*lane)(BY4), F5 \
	VBIT  V7.B16, DIRECTCELLS.B16, V0.B16     \
	VADD  V5.S4, V0.S4, V0.S4                 \
	FMOVQ F0, (laneSet_cellIndex+4*lane)(BY4) \
	LOADINDEXES(lane)                         \
	FMOVD (CELLS)(R8<<3), F0                  \
	FMOVD (CELLS)(R9<<3), F1                  \
	FMOVD (CELLS)(R10<<3), F2                 \
	FMOVD (CELLS)(R11<<3), F3                 \
	VZIP1 V1.S4, V0.S4, V0.S4                 \
	VZIP1 V3.S4, V2.S4, V2.S4                 \
	VZIP1 V2.D2, V0.D2, V4.D2                 \
	VZIP2 V2.D2, V0.D2, V5.D2                 \
	FMOVQ F4, (laneSet_cellState+4*lane)(BY4) \
	FMOVQ F5, (laneSet_cellBias+4*lane)(BY4)

// INPUTS follows LOADCELLS. It leaves learned in V0 and counted in V6.
#define INPUTS(lane) \
	VEOR  HALF.B16, V4.B16, V0.B16          \
	VUSHR $15, V0.S4, V0.S4                 \
	VORR  ONE.B16, V0.B16, V0.B16           \
	VSUB  V0.S4, CERTAIN.S4, V1.S4          \
	LOG2(0, V0)                             \
	LOG2(1, V1)                             \
	VSUB  V1.S4, V0.S4, V0.S4               \
	SSHR_4S(22, 4, 4)                       \
	VBIT  V7.B16, V4.B16, V6.B16            \
	FMOVQ F0, (laneSet_learned+4*lane)(BY4) \
	FMOVQ F6, (laneSet_counted+4*lane)(BY4)

// PREDICT adds the lanes' say to LOGITS, given their counts and the numbers of the
// registers with their weights. It leaves the counts that are outside the question.
#define PREDICT(lane, low, high, learnedWeights, countedWeights) \
	SPLIT(lane, low, high)         \
	EVIDENCE(low, high)            \
	LOADCELLS(lane)                \
	INPUTS(lane)                   \
	SSHR_4S(12, learnedWeights, 1) \
	SSHR_4S(12, countedWeights, 2) \
	MLA_4S(2, 6, 5)                \
	MLA_4S(1, 0, 5)                \
	VADD V5.S4, LOGITS.S4, LOGITS.S4

#define STARTSUMS \
	MOVWU laneSet_baseWeight(LANESET), R8 \
	VDUP  R8, V12.S4                      \
	VMOV  V12.B16, V13.B16                \
	VMOVI $0, V14.B16                     \
	VMOVI $0, V15.B16

#define SUMROW(address) \
	VLD1 (address), [V0.S4, V1.S4, V2.S4, V3.S4] \
	VADD V0.S4, V12.S4, V12.S4                   \
	VADD V1.S4, V13.S4, V13.S4                   \
	VADD V2.S4, V14.S4, V14.S4                   \
	VADD V3.S4, V15.S4, V15.S4

// ROUNDSTEP sets a register to (input·weightStep + 512) >> 10. WEIGHTSTEPS is V9.
#define ROUNDSTEP(input, number, register) \
	MUL_4S(9, input, number)                   \
	VADD ROUNDING.S4, register.S4, register.S4 \
	SSHR_4S(10, number, number)

// FINDSTEPS works out how far the weights of a group's eight lanes move.
#define FINDSTEPS \
	FMOVQ laneSet_learned(BY4), F0      \
	FMOVQ (laneSet_learned+16)(BY4), F1 \
	FMOVQ laneSet_counted(BY4), F2      \
	FMOVQ (laneSet_counted+16)(BY4), F3 \
	ROUNDSTEP(0, 12, V12)               \
	ROUNDSTEP(1, 13, V13)               \
	ROUNDSTEP(2, 14, V14)               \
	ROUNDSTEP(3, 15, V15)

#define MOVEROW(address) \
	VLD1 (address), [V0.S4, V1.S4, V2.S4, V3.S4] \
	VADD V12.S4, V0.S4, V0.S4                    \
	VADD V13.S4, V1.S4, V1.S4                    \
	VADD V14.S4, V2.S4, V2.S4                    \
	VADD V15.S4, V3.S4, V3.S4                    \
	VST1 [V0.S4, V1.S4, V2.S4, V3.S4], (address)

// UPDATESTATES leaves updatedState in V1. On the way V0 is the probability, V1 the
// count, V2 minus the shift, and V3 the move.
#define UPDATESTATES(lane) \
	FMOVQ (laneSet_cellState+4*lane)(BY4), F0     \
	FMOVQ (laneSet_cellLimit+4*lane)(BY4), F5     \
	VAND  COUNTMASK.B16, V0.B16, V1.B16           \
	VEOR  HALF.B16, V0.B16, V0.B16                \
	VUSHR $const_cellCountBits, V0.S4, V0.S4      \
	VADD  THREE.S4, V1.S4, V2.S4                  \
	CLZ_4S(2, 2)                                  \
	VSUB  THIRTYONE.S4, V2.S4, V2.S4              \
	VUSHR $const_cellCountBits, ANSWERS.S4, V3.S4 \
	VSUB  V0.S4, V3.S4, V3.S4                     \
	SSHL_4S(2, 3, 3)                              \
	VADD  V3.S4, V0.S4, V0.S4                     \
	VADD  ONE.S4, V1.S4, V1.S4                    \
	VUMIN V5.S4, V1.S4, V1.S4                     \
	VSLI  $const_cellCountBits, V0.S4, V1.S4      \
	VEOR  HALF.B16, V1.B16, V1.B16

// UPDATECELLS moves the cells that PREDICT read. Two lanes may share a cell, and then the
// later one's stays.
#define UPDATECELLS(lane) \
	UPDATESTATES(lane)                       \
	FMOVQ (laneSet_cellBias+4*lane)(BY4), F4 \
	VADD  BIASSTEPS.S4, V4.S4, V4.S4         \
	LOADINDEXES(lane)                        \
	VZIP1 V4.S4, V1.S4, V0.S4                \
	VZIP2 V4.S4, V1.S4, V2.S4                \
	VDUP  V0.D[1], V1.D2                     \
	VDUP  V2.D[1], V3.D2                     \
	FMOVD F0, (CELLS)(R8<<3)                 \
	FMOVD F1, (CELLS)(R9<<3)                 \
	FMOVD F2, (CELLS)(R10<<3)                \
	FMOVD F3, (CELLS)(R11<<3)
