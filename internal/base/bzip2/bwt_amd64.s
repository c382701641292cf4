//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// func advanceAhead(w *walker, c *column, lane int, at uint32) int
TEXT ·advanceAhead(SB), NOSPLIT, $0-40
	MOVQ   w+0(FP), R8
	MOVQ   c+8(FP), R9
	MOVQ   lane+16(FP), SI
	MOVL   at+24(FP), DI
	IMUL3Q $const_laneSize, SI, AX
	ADDQ   AX, DI
	LEAQ   walker_output(R8)(DI*1), DI
	JMP    test

next:
	MOVL       walker_rows(R8)(SI*4), AX
	ANDL       $(const_tableRows-1), AX
	MOVL       column_cells(R9)(AX*4), BX
	MOVB       BX, (DI)
	MOVBLZX    BX, CX
	SHRL       $8, BX
	ADDL       column_firstRow(R9)(CX*4), BX
	MOVL       BX, walker_rows(R8)(SI*4)
	PREFETCHT0 column_cells(R9)(BX*4)
	TESTL      $(const_stride-1), BX
	JZ         done
	ADDQ       $const_laneSize, DI
	INCQ       SI

test:
	CMPQ SI, $const_lanes
	JB   next

done:
	MOVQ SI, ret+32(FP)
	RET
