//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The list is in Z0 to Z3, and the indexes of its places in Z4 to Z7.
//
// func appendResolvedWide(c *column, l *recentList, runs []run, indexes *recentList) bool
TEXT ·appendResolvedWide(SB), NOSPLIT, $0-49
	MOVQ      c+0(FP), R8
	MOVQ      l+8(FP), R9
	MOVQ      runs_base+16(FP), SI
	MOVQ      runs_len+24(FP), R11
	MOVQ      indexes+40(FP), R10
	LEAQ      (SI)(R11*4), R11
	MOVL      column_rows(R8), DI
	VMOVDQU64 (R9), Z0
	VMOVDQU64 64(R9), Z1
	VMOVDQU64 128(R9), Z2
	VMOVDQU64 192(R9), Z3
	VMOVDQU64 (R10), Z4
	VMOVDQU64 64(R10), Z5
	VMOVDQU64 128(R10), Z6
	VMOVDQU64 192(R10), Z7

	// Z11 moves each value one place back, and takes the first from the end of another register.
	VPTERNLOGD $0xFF, Z11, Z11, Z11
	VPADDB     Z4, Z11, Z11

	// Z12 has the ranks of a burst of cells, and Z13 what the next burst adds to them.
	VPMOVZXBD    X4, Z12
	VPSLLD       $8, Z12, Z12
	MOVL         $(const_wideBurst<<8), AX
	VPBROADCASTD AX, Z13
	JMP          test

next:
	VPBROADCASTB (SI), Z8
	VPCMPUB      $2, Z8, Z4, K1 // the places up to the index
	VPCMPUB      $2, Z8, Z5, K2
	VPCMPUB      $2, Z8, Z6, K3
	VPCMPUB      $2, Z8, Z7, K4
	VPMOVB2M     Z8, K5
	VMOVDQA64    Z8, Z9
	VPERMI2B     Z1, Z0, Z8
	VPERMI2B     Z3, Z2, Z9
	VMOVDQU8     Z9, K5, Z8     // the value, in every byte
	VPERMT2B     Z2, Z11, K4, Z3
	VPERMT2B     Z1, Z11, K3, Z2
	VPERMT2B     Z0, Z11, K2, Z1
	VPERMT2B     Z8, Z11, K1, Z0

	MOVL         (SI), CX
	SHRL         $8, CX         // the count
	LEAL         (DI)(CX*1), DX // where the run ends
	CMPL         DX, $const_maxRows
	JA           done
	VMOVD        X8, AX
	MOVBLZX      AX, AX
	MOVL         column_counts(R8)(AX*4), BX
	ADDL         BX, CX
	MOVL         CX, column_counts(R8)(AX*4)
	SHLL         $8, BX
	ORL          AX, BX
	VPBROADCASTD BX, Z10
	VPADDD       Z12, Z10, Z10

burst:
	VMOVDQU64 Z10, column_cells(R8)(DI*4)
	VPADDD    Z13, Z10, Z10
	ADDL      $const_wideBurst, DI
	CMPL      DI, DX
	JB        burst
	MOVL      DX, DI
	ADDQ      $4, SI

test:
	CMPQ SI, R11
	JB   next

done:
	VMOVDQU64 Z0, (R9)
	VMOVDQU64 Z1, 64(R9)
	VMOVDQU64 Z2, 128(R9)
	VMOVDQU64 Z3, 192(R9)
	MOVL      DI, column_rows(R8)
	VZEROUPPER
	CMPQ      SI, R11
	SETEQ     ret+48(FP)
	RET
