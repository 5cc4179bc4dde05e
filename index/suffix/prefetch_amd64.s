//go:build !purego

#include "textflag.h"

// func prefetchAll(base unsafe.Pointer, size int, indexes []int32)
TEXT ·prefetchAll(SB), NOSPLIT, $0-40
	MOVQ base+0(FP), AX
	MOVQ size+8(FP), DX
	MOVQ indexes_base+16(FP), SI
	MOVQ indexes_len+24(FP), CX
	LEAQ (SI)(CX*4), CX
	JMP  test

loop:
	MOVLQSX    (SI), BX
	IMULQ      DX, BX
	PREFETCHT0 (AX)(BX*1)
	ADDQ       $4, SI

test:
	CMPQ SI, CX
	JB   loop
	RET
