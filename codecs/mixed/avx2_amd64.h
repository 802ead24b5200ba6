// What the AVX2 routines share.

#define DWORDS(name, v) \
	DATA name<>+0(SB)/8, $(v*0x100000001)  \
	DATA name<>+8(SB)/8, $(v*0x100000001)  \
	DATA name<>+16(SB)/8, $(v*0x100000001) \
	DATA name<>+24(SB)/8, $(v*0x100000001) \
	GLOBL name<>(SB), RODATA|NOPTR, $32

DWORDS(one, 1)
DWORDS(three, 3)
DWORDS(fifteen, 15)
DWORDS(floatBias, 127)
DWORDS(classBias, 256)
DWORDS(rounding, 512)
DWORDS(countMask, 1023)
DWORDS(certain, 0x20000)
DWORDS(half, 0x80000000)

// LOG2 is log2 plus a constant: the top bits of the number as a float.
#define LOG2(v) \
	VCVTDQ2PS v, v \
	VPSRLD    $15, v, v

#define COUNTCLASS(v) \
	VPSRLD   $7, v, v              \
	VPSUBUSW classBias<>(SB), v, v \
	VPMINSD  fifteen<>(SB), v, v

// SPLITSTATE gives a state's 22-bit probability, its count, and the shift by which it learns.
#define SPLITSTATE(state, probability, count, shift) \
	VPAND     countMask<>(SB), state, count  \
	VPXOR     half<>(SB), state, probability \
	VPSRLD    $10, probability, probability  \
	VPADDD    three<>(SB), count, shift      \
	VCVTDQ2PS shift, shift                   \
	VPSRLD    $23, shift, shift              \
	VPSUBD    floatBias<>(SB), shift, shift

// UPDATESTATE is updatedState, where target has 22 bits of the answer.
#define UPDATESTATE(state, target, limit, count, shift, move) \
	SPLITSTATE(state, state, count, shift)  \
	VPSUBD    state, target, move           \
	VPSRAVD   shift, move, move             \
	VPADDD    move, state, state            \
	VPSLLD    $10, state, state             \
	VPADDD    one<>(SB), count, count       \
	VPMINSD   limit, count, count           \
	VPOR      count, state, state           \
	VPXOR     half<>(SB), state, state
