//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// No row needs a mask: each is that of a cell, or idleRow.
#define LANE(n) \
	MOVL       (walker_rows+4*(n))(R8), AX; \
	MOVL       column_cells(R9)(AX*4), BX; \
	MOVB       BX, (const_laneSize*(n))(DI); \
	MOVBLZX    BX, CX; \
	SHRL       $8, BX; \
	ADDL       column_firstRow(R9)(CX*4), BX; \
	MOVL       BX, (walker_rows+4*(n))(R8); \
	PREFETCHT0 column_cells(R9)(BX*4)

#define EIGHT_LANES(n) LANE(n); LANE(n+1); LANE(n+2); LANE(n+3); LANE(n+4); LANE(n+5); LANE(n+6); LANE(n+7)

// ARRIVED sets the bits in DX of those of eight lanes that are at a start.
#define ARRIVED(n) \
	VPAND     (walker_rows+4*(n))(R8), Y1, Y2; \
	VPCMPEQD  Y0, Y2, Y2; \
	VMOVMSKPS Y2, AX; \
	SHLQ      $(n), AX; \
	ORQ       AX, DX

// func advanceAhead(w *walker, c *column, at uint32) (arrived uint64)
TEXT ·advanceAhead(SB), NOSPLIT, $0-32
	MOVQ w+0(FP), R8
	MOVQ c+8(FP), R9
	MOVL at+16(FP), DI
	LEAQ walker_output(R8)(DI*1), DI
	EIGHT_LANES(0)
	EIGHT_LANES(8)
	EIGHT_LANES(16)
	EIGHT_LANES(24)
	EIGHT_LANES(32)
	EIGHT_LANES(40)
	EIGHT_LANES(48)
	EIGHT_LANES(56)

	MOVL         $(const_stride-1), AX
	VMOVD        AX, X1
	VPBROADCASTD X1, Y1
	VPXOR        Y0, Y0, Y0
	XORL         DX, DX
	ARRIVED(0)
	ARRIVED(8)
	ARRIVED(16)
	ARRIVED(24)
	ARRIVED(32)
	ARRIVED(40)
	ARRIVED(48)
	ARRIVED(56)
	VZEROUPPER
	MOVQ         DX, arrived+24(FP)
	RET
