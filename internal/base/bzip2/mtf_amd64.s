//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The ranks of a burst of cells, and what the next burst adds to them.
DATA ranks<>+0(SB)/8, $0x0000010000000000
DATA ranks<>+8(SB)/8, $0x0000030000000200
DATA ranks<>+16(SB)/8, $0x0000050000000400
DATA ranks<>+24(SB)/8, $0x0000070000000600
DATA ranks<>+32(SB)/4, $0x800
GLOBL ranks<>(SB), RODATA|NOPTR, $36

// The list is taken in chunks of 16 values. The first stays in X0.
//
// func appendResolved(c *column, l *recentList, runs []run, shuffles *[16][16]byte) bool
TEXT ·appendResolved(SB), NOSPLIT, $0-49
	MOVQ         c+0(FP), R8
	MOVQ         l+8(FP), R9
	MOVQ         runs_base+16(FP), SI
	MOVQ         runs_len+24(FP), R11
	MOVQ         shuffles+40(FP), R10
	LEAQ         (SI)(R11*4), R11
	MOVL         column_rows(R8), DI
	VMOVDQU      (R9), X0
	VMOVDQU      ranks<>+0(SB), Y6
	VPBROADCASTD ranks<>+32(SB), Y7
	JMP          test

next:
	MOVBLZX (SI), AX
	MOVL    (SI), CX
	SHRL    $8, CX   // the count
	SHLL    $4, AX   // the place of the index's shuffle
	CMPL    AX, $256
	JAE     far
	VPSHUFB (R10)(AX*1), X0, X0

resolved:
	LEAL         (DI)(CX*1), DX // where the run ends
	CMPL         DX, $const_maxRows
	JA           done
	VMOVD        X0, AX
	MOVBLZX      AX, AX
	MOVL         column_counts(R8)(AX*4), BX
	ADDL         BX, CX
	MOVL         CX, column_counts(R8)(AX*4)
	SHLL         $8, BX
	ORL          AX, BX
	VMOVD        BX, X1
	VPBROADCASTD X1, Y1
	VPADDD       Y6, Y1, Y1

burst:
	VMOVDQU Y1, column_cells(R8)(DI*4)
	VPADDD  Y7, Y1, Y1
	ADDL    $const_cellBurst, DI
	CMPL    DI, DX
	JB      burst
	MOVL    DX, DI
	ADDQ    $4, SI

test:
	CMPQ SI, R11
	JB   next

done:
	VMOVDQU X0, (R9)
	MOVL    DI, column_rows(R8)
	VZEROUPPER
	CMPQ    SI, R11
	SETEQ   ret+48(FP)
	RET

far:
	// The value goes to the front of its own chunk, and then each chunk before that hands on its last.
	MOVL         AX, BX
	SHRL         $8, BX
	SHLL         $4, BX
	ADDQ         R9, BX
	MOVBLZX      AX, AX
	VMOVDQU      (BX), X2
	VPSHUFB      (R10)(AX*1), X2, X2
	VPBROADCASTB X2, X4
	VMOVDQA      X0, X3
	VPALIGNR     $15, X4, X0, X0
	LEAQ         16(R9), DX
	JMP          farTest

shift:
	VMOVDQU  (DX), X4
	VPALIGNR $15, X3, X4, X5
	VMOVDQU  X5, (DX)
	VMOVDQA  X4, X3
	ADDQ     $16, DX

farTest:
	CMPQ     DX, BX
	JB       shift
	VPSRLDQ  $1, X2, X2
	VPALIGNR $15, X3, X2, X2
	VMOVDQU  X2, (BX)
	JMP      resolved
