//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// func expandWide(dst, src []byte) (written, used int)
TEXT ·expandWide(SB), NOSPLIT, $0-64
	MOVQ dst_base+0(FP), R8
	MOVQ dst_len+8(FP), R10
	MOVQ src_base+24(FP), R9
	MOVQ src_len+32(FP), R11
	SUBQ $(const_maxRun+64), R10
	SUBQ $(32+const_runPrefix), R11
	XORL DI, DI
	XORL SI, SI

next:
	CMPQ      DI, R10
	JG        done
	CMPQ      SI, R11
	JG        done
	VMOVDQU   (R9)(SI*1), Y0
	VMOVDQU   Y0, (R8)(DI*1)
	VPCMPEQB  1(R9)(SI*1), Y0, Y1
	VPCMPEQB  2(R9)(SI*1), Y0, Y2
	VPCMPEQB  3(R9)(SI*1), Y0, Y3
	VPAND     Y2, Y1, Y1
	VPAND     Y3, Y1, Y1
	VPMOVMSKB Y1, AX
	TZCNTL    AX, AX             // where the first run starts; 32, and a carry, if none does
	JCC       run
	ADDQ      $32, SI
	ADDQ      $32, DI
	JMP       next

run:
	ADDQ         AX, SI
	ADDQ         AX, DI
	VPBROADCASTB (R9)(SI*1), Y0
	MOVBLZX      const_runPrefix(R9)(SI*1), DX
	ADDQ         $(const_runPrefix+1), SI
	LEAQ         const_runPrefix(DI)(DX*1), DX // where it ends

fill:
	VMOVDQU Y0, (R8)(DI*1)
	ADDQ    $32, DI
	CMPQ    DI, DX
	JL      fill
	MOVQ    DX, DI
	JMP     next

done:
	VZEROUPPER
	MOVQ DI, written+48(FP)
	MOVQ SI, used+56(FP)
	RET
