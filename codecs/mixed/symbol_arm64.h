// What the two NEON twins of codeSymbolPortable share. Any of these macros may change
// V0, V1, R8 to R11 and R16. V16 and V17 hold the counts of the first four lanes.

#define BY4 LANESET // with which the predictor starts
#define BY8 LANESET
#define CODER R1
#define LOW R2 // the coder's, until SAVECODER
#define WIDTH R3
#define STEP R6 // the number of candidates tried
#define BINARIZATION R12
#define FORCED R13
#define RECIPE R14
#define VALUE R15 // the question's
#define MATCHALIVE R17 // 1 while the first matcher is in the running
#define ANSWER R20 // all ones for yes
#define PLACES V22 // each byte's bit in RUNNING

// A question's logit becomes its probability, and that its surprise.
#define LOGIT R19
#define PROBABILITY R19
#define SURPRISE R19

// BEGIN loads the rest of these, given LANESET and BINARIZATION.
#define BEGIN \
	MOVD  laneSet_cells(LANESET), CELLS             \
	MOVD  predictor_recipe(LANESET), RECIPE         \
	MOVD  predictor_coder(LANESET), CODER           \
	MOVD  coder_low(CODER), LOW                     \
	MOVD  coder_width(CODER), WIDTH                 \
	MOVWU binarization_tried(BINARIZATION), STEP    \
	MOVD  binarization_forced(BINARIZATION), FORCED \
	MOVD  laneSet_slotLanes(LANESET), R8            \
	ADD   R8<<3, LANESET, R8                        \
	MOVD  laneSet_counts(R8), R8                    \
	CMP   $0, R8                                    \
	CSET  NE, MATCHALIVE                            \
	MOVD  $0x8040201008040201, R8                   \
	VDUP  R8, PLACES.D2                             \
	FLDPQ laneSet_counts(LANESET), (F16, F17)

#define SAVECODER \
	MOVD LOW, coder_low(CODER) \
	MOVD WIDTH, coder_width(CODER)

// RUNNING sets a bit of R9 for each follower of the first four lanes that is still in
// the running. The first lane's latest is the highest of the 32.
#define RUNNING \
	VCMTST V16.B16, V16.B16, V0.B16   \
	VCMTST V17.B16, V17.B16, V1.B16   \
	VAND   PLACES.B16, V0.B16, V0.B16 \
	VAND   PLACES.B16, V1.B16, V1.B16 \
	VADDP  V1.B16, V0.B16, V0.B16     \
	VADDP  V0.B16, V0.B16, V0.B16     \
	VADDP  V0.B16, V0.B16, V0.B16     \
	VMOV   V0.S[0], R9                \
	REVW   R9, R9

// NEXTCANDIDATE sets VALUE from the forced candidates or else the ranked lanes, or jumps to
// none. It leaves RUNNING in R9.
#define NEXTCANDIDATE(none) \
	MOVWU binarization_limit(BINARIZATION), R8 \
	CMP   R8, STEP                             \
	BHS   none                                 \
	RUNNING                                    \
	AND   $0xFF, FORCED, VALUE                 \
	CBNZ  FORCED, chosen                       \
	CLZW  R9, R8                               \
	MOVBU recipe_ranked(RECIPE), R10           \
	CMP   R10<<3, R8                           \
	BHS   none                                 \
	EOR   $7, R8                               \
	ADD   R8, LANESET, R8                      \
	MOVBU laneSet_symbols(R8), VALUE           \
chosen:                                        \
	LSR   $const_forcedBits, FORCED

// OFFER makes the candidate the question. It sets an encoder's ANSWER, the phase and
// the direct cell, and leaves matchAnswer in R10.
#define OFFER(phase, directCell) \
	VDUP  VALUE, VALUES.B16                     \
	MOVWU binarization_symbol(BINARIZATION), R8 \
	CMP   VALUE, R8                             \
	CSETM EQ, ANSWER                            \
	CMP   $0, STEP                              \
	CSET  NE, phase                             \
	MOVD  $const_laterCandidateCells, R8        \
	MADD  R8, VALUE, phase, directCell          \
	MOVWU predictor_expected(LANESET), R8       \
	CMP   VALUE, R8                             \
	CSEL  EQ, MATCHALIVE, ZR, R8                \
	ADD   R8, MATCHALIVE, R10                   \
	EOR   R8, MATCHALIVE

#define SETPHASECELLS(phase) \
	MOVD $const_evidenceCells, R8 \
	MUL  phase, R8                \
	SUB  $EVIDENCEBIAS, R8        \
	VDUP R8, PHASECELLS.S4

// HASBIT sets an encoder's ANSWER to the symbol's bit that is set in VALUE.
#define HASBIT \
	MOVWU binarization_symbol(BINARIZATION), R8 \
	TST   VALUE, R8                             \
	CSETM NE, ANSWER

#define SQUASH \
	ASRW  $13, LOGIT               \
	MOVD  $const_maxLogit, R8      \
	CMPW  R8, LOGIT                \
	CSELW GT, R8, LOGIT, LOGIT     \
	ADDSW R8, LOGIT                \
	CSELW MI, ZR, LOGIT, LOGIT     \
	MOVD  $·squashTable(SB), R8    \
	MOVHU (R8)(LOGIT<<1), PROBABILITY

// CODEBIT is the range coder's Bit, with the bound in R8. An encoder is given ANSWER,
// and a decoder finds it. The arguments are labels for its own use.
#define CODEBIT(encode, carry, narrow, write, coded) \
	LSR   $16, WIDTH, R8                 \
	MUL   PROBABILITY, R8                \
	MOVBU coder_decoding(CODER), R9      \
	CBZ   R9, encode                     \
	SUBS  R8, LOW, R10                   \
	CSETM LO, ANSWER                     \
	CSEL  LO, LOW, R10, LOW              \
	B     narrow                         \
encode:                                  \
	BIC   ANSWER, R8, R10                \
	ADDS  R10, LOW                       \
	BCC   narrow                         \
	LDP   coder_data(CODER), (R10, R11)  \
carry:                                   \
	CBZ   R11, narrow                    \
	SUB   $1, R11                        \
	MOVBU (R10)(R11), R16                \
	ADD   $1, R16                        \
	MOVB  R16, (R10)(R11)                \
	TBNZ  $8, R16, carry                 \
narrow:                                  \
	SUB   R8, WIDTH                      \
	CMP   $0, ANSWER                     \
	CSEL  NE, R8, WIDTH, WIDTH           \
	LSR   $32, WIDTH, R8                 \
	CBNZ  R8, coded                      \
	LSL   $32, WIDTH                     \
	LDP   coder_data(CODER), (R10, R11)  \
	CBZ   R9, write                      \
	MOVD  coder_read(CODER), R11         \
	MOVWU (R10)(R11), R8                 \
	REVW  R8, R8                         \
	ORR   LOW<<32, R8, LOW               \
	ADD   $4, R11                        \
	MOVD  R11, coder_read(CODER)         \
	B     coded                          \
write:                                   \
	REV   LOW, R8                        \
	MOVW  R8, (R10)(R11)                 \
	LSL   $32, LOW                       \
	ADD   $4, R11                        \
	MOVD  R11, (coder_data+8)(CODER)     \
coded:                                   \
	AND   $0x10000, ANSWER, R8           \
	SUBW  PROBABILITY, R8, SURPRISE

// BIASSTEP leaves biasStep in R8, for one of the recipe's rates.
#define BIASSTEP(rate) \
	MOVHU rate(RECIPE), R8 \
	MULW  SURPRISE, R8     \
	ADDW  $128, R8         \
	ASRW  $8, R8

// DESCEND goes from a node of a nibble's tree to the answer's child.
#define DESCEND(node) \
	ADD node, node \
	SUB ANSWER, node
