//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// SYMBOL reads the short code at the top of DX. The carry flag says whether it is a digit.
#define SYMBOL \
	SHRXQ   R14, DX, AX; \
	MOVL    huffmanCode_table(R9)(AX*4), AX; \
	TESTL   AX, AX; \
	JZ      done; \
	CMPL    R13, $(const_maxRows*const_once); \
	JA      done; \
	SHLXQ   AX, DX, DX; \
	MOVBLZX AX, BX; \
	ADDQ    BX, R8; \
	RORXL   $24, AX, BX; \
	ANDL    $3, BX; \
	IMULL   R13, BX; \
	ADDL    BX, R12; \
	ADDL    R13, R13; \
	RORXL   $8, AX, BX; \
	MOVWLZX BX, BX; \
	ADDL    AX, AX; \
	CMOVLCC BX, R12; \
	CMOVLCC DI, R13; \
	SBBQ    $-1, R11; \
	MOVL    R12, runBuffer_runs(R10)(R11*4); \
	DECQ    CX; \
	JZ      done

// func readShortCodes(b *runBuffer, code *huffmanCode, data *byte, bit uint, left int) (bitAfter uint, leftAfter int)
TEXT ·readShortCodes(SB), NOSPLIT, $0-56
	MOVQ  b+0(FP), R10
	MOVQ  code+8(FP), R9
	MOVQ  data+16(FP), SI
	MOVQ  bit+24(FP), R8
	MOVQ  left+32(FP), CX
	MOVQ  runBuffer_open(R10), R11
	MOVL  runBuffer_runs(R10)(R11*4), R12
	MOVL  runBuffer_weight(R10), R13
	MOVL  $(64-const_tableBits), R14
	MOVL  $const_once, DI
	TESTQ CX, CX
	JZ    done

refill:
	// A word has 57 bits at least, which is five short codes.
	MOVQ   R8, BX
	SHRQ   $3, BX
	MOVQ   (SI)(BX*1), DX
	BSWAPQ DX
	MOVL   R8, BX
	ANDL   $7, BX
	SHLXQ  BX, DX, DX
	SYMBOL
	SYMBOL
	SYMBOL
	SYMBOL
	SYMBOL
	JMP    refill

done:
	MOVQ R11, runBuffer_open(R10)
	MOVL R13, runBuffer_weight(R10)
	MOVQ R8, bitAfter+40(FP)
	MOVQ CX, leftAfter+48(FP)
	RET
