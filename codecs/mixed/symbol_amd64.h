// What the two AVX2 twins of codeSymbolPortable share. Throughout:
//
//	DI   the predictor, which starts with its laneSet
//	SI   its cells
//	R9   its range coder
//	R13  the followers still in the running: a bit for each byte of the first four
//	     lanes, of which the first lane's latest is the highest
//	R14  the number of candidates tried
//	R15  the candidate

// RUNNING sets R13 from the counts of the first four lanes.
#define RUNNING(counts, zero, scratch) \
	VPCMPEQB  zero, counts, scratch \
	VPMOVMSKB scratch, R13          \
	NOTL      R13                   \
	BSWAPL    R13

// RANKED leaves a mask of the bits of R13 that may be offered.
#define RANKED(recipe, mask) \
	MOVBLZX recipe_ranked(recipe), CX \
	SHLL    $3, CX                    \
	MOVQ    $0xFFFFFFFF00000000, AX   \
	SHRQ    CX, AX                    \
	MOVL    AX, mask

// BEGIN takes the predictor in DI and the binarization in DX. It fills SI, R9, R14
// and the given stack slots, and leaves the recipe in DX.
#define BEGIN(forced, symbol, limit, rate, ranked) \
	MOVQ    laneSet_cells(DI), SI       \
	MOVQ    predictor_coder(DI), R9     \
	MOVL    binarization_tried(DX), R14 \
	MOVQ    binarization_forced(DX), AX \
	MOVQ    AX, forced                  \
	MOVL    binarization_symbol(DX), AX \
	MOVL    AX, symbol                  \
	MOVL    binarization_limit(DX), AX  \
	MOVL    AX, limit                   \
	MOVQ    predictor_recipe(DI), DX    \
	MOVWLZX recipe_biasRate(DX), AX     \
	MOVL    AX, rate                    \
	RANKED(DX, ranked)

// NEXTCANDIDATE sets R15 from the forced candidates or else the lanes, or jumps to none.
#define NEXTCANDIDATE(forced, limit, ranked, none, chosen) \
	CMPL    R14, limit                     \
	JGE     none                           \
	MOVQ    forced, AX                     \
	MOVBLZX AX, R15                        \
	SHRQ    $const_forcedBits, forced      \
	TESTQ   AX, AX                         \
	JNZ     chosen                         \
	MOVL    R13, AX                        \
	ANDL    ranked, AX                     \
	JZ      none                           \
	LZCNTL  AX, AX                         \
	XORL    $7, AX                         \
	MOVBLZX laneSet_symbols(DI)(AX*1), R15 \
chosen:

// DROP takes out of R13 the followers whose bytes are all ones.
#define DROP(bytes) \
	VPMOVMSKB bytes, AX \
	BSWAPL    AX        \
	ANDNL     R13, AX, R13

// SQUASH turns the logit in BX into a probability. Few logits need bounding, so a
// branch keeps that off the chain of dependent steps.
#define SQUASH \
	SARL    $13, BX                 \
	ADDL    $const_maxLogit, BX     \
	CMPL    BX, $(2*const_maxLogit) \
	JLS     4(PC)                   \
	SARL    $31, BX                 \
	NOTL    BX                      \
	ANDL    $(2*const_maxLogit), BX \
	LEAQ    ·squashTable(SB), CX    \
	MOVWLZX (CX)(BX*2), BX

// CODEBIT is the range coder's Bit with the probability in BX, which becomes the
// surprise. AX is all ones for yes: an encoder is given it, and a decoder finds it.
// The rest is in CODEBITREST, out of the way, with the same labels.
#define CODEBIT(encode, narrow, shift, coded) \
	MOVQ    coder_width(R9), DX     \
	SHRQ    $16, DX                 \
	IMULQ   BX, DX                  \
	CMPB    coder_decoding(R9), $0  \
	JEQ     encode                  \
	MOVQ    coder_low(R9), CX       \
	SUBQ    DX, CX                  \
	CMOVQCS coder_low(R9), CX       \
	SBBQ    AX, AX                  \
	MOVQ    CX, coder_low(R9)       \
narrow:                             \
	MOVQ    coder_width(R9), CX     \
	SUBQ    DX, CX                  \
	TESTL   AX, AX                  \
	CMOVQNE DX, CX                  \
	MOVQ    CX, coder_width(R9)     \
	SHRQ    $32, CX                 \
	JZ      shift                   \
coded:                              \
	MOVL    AX, CX                  \
	ANDL    $0x10000, CX            \
	SUBL    BX, CX                  \
	MOVL    CX, BX

#define CODEBITREST(encode, narrow, shift, coded, carry, write) \
encode:                              \
	ANDNQ  DX, AX, CX                \
	ADDQ   CX, coder_low(R9)         \
	JCC    narrow                    \
	MOVQ   coder_data(R9), CX        \
	ADDQ   (coder_data+8)(R9), CX    \
carry:                               \
	CMPQ   CX, coder_data(R9)        \
	JEQ    narrow                    \
	DECQ   CX                        \
	INCB   (CX)                      \
	JZ     carry                     \
	JMP    narrow                    \
shift:                               \
	SHLQ   $32, coder_width(R9)      \
	MOVQ   coder_data(R9), DX        \
	CMPB   coder_decoding(R9), $0    \
	JEQ    write                     \
	ADDQ   coder_read(R9), DX        \
	ADDQ   $4, coder_read(R9)        \
	MOVL   (DX), DX                  \
	BSWAPL DX                        \
	MOVQ   coder_low(R9), CX         \
	SHLQ   $32, CX                   \
	ORQ    DX, CX                    \
	MOVQ   CX, coder_low(R9)         \
	JMP    coded                     \
write:                               \
	ADDQ   (coder_data+8)(R9), DX    \
	ADDQ   $4, (coder_data+8)(R9)    \
	MOVL   (coder_low+4)(R9), CX     \
	BSWAPL CX                        \
	MOVL   CX, (DX)                  \
	SHLQ   $32, coder_low(R9)        \
	JMP    coded

// ISSYMBOL sets AX to all ones if the candidate is the symbol.
#define ISSYMBOL(symbol) \
	MOVL symbol, AX \
	XORL R15, AX    \
	SUBL $1, AX     \
	SBBQ AX, AX

// BIASSTEP turns the surprise in BX into biasStep.
#define BIASSTEP(rate) \
	IMULL rate, BX \
	ADDL  $128, BX \
	SARL  $8, BX
