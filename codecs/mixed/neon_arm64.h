// NEON instructions that Go's assembler lacks. Each is named as in Arm's manual,
// with the shape of its result. Operands are the numbers of V registers, in Go's
// order: the result comes last, and a comparison asks about n against m.

#define NEON(opcode, m, n, d) WORD $((opcode) | (m)<<16 | (n)<<5 | (d))

#define MUL_4S(m, n, d)      NEON(0x4EA09C00, m, n, d)            // d = n * m
#define MLA_4S(m, n, d)      NEON(0x4EA09400, m, n, d)            // d += n * m
#define SSHR_4S(count, n, d) NEON(0x4F000400, 64-(count), n, d)   // d = n >> count, signed
#define SSHL_4S(m, n, d)     NEON(0x4EA04400, m, n, d)            // d = n >> -m, signed, for m < 0
#define CLZ_4S(n, d)         NEON(0x6EA04800, 0, n, d)            // d = leading zeros of n
#define UCVTF_4S(n, d)       NEON(0x6E21D800, 0, n, d)            // d = float32(n)
#define UMINV_4S(n, d)       NEON(0x6EB1A800, 0, n, d)            // d[0] = the least of n
#define CMHI_2D(m, n, d)     NEON(0x6EE03400, m, n, d)            // d = all ones if n > m
#define BIC_16B(m, n, d)     NEON(0x4E601C00, m, n, d)            // d = n &^ m
#define URHADD_16B(m, n, d)  NEON(0x6E201400, m, n, d)            // d = (n + m + 1) / 2

// These add each pair of neighbours in n, giving elements of twice the width.
#define UADDLP_8H(n, d) NEON(0x6E202800, 0, n, d)
#define UADDLP_4S(n, d) NEON(0x6E602800, 0, n, d)
#define UADDLP_2D(n, d) NEON(0x6EA02800, 0, n, d)

// SPLAT fills each 32-bit element of a register with a constant, by way of R16.
#define SPLAT(value, register) \
	MOVD $(value), R16 \
	VDUP R16, register.S4
