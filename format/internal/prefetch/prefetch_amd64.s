//go:build !purego

#include "textflag.h"

// func At(b []byte, i int)
TEXT ·At(SB), NOSPLIT, $0-32
	MOVQ       b_base+0(FP), AX
	MOVQ       i+24(FP), BX
	PREFETCHT0 (AX)(BX*1)
	RET

// func span(b []byte, i, n int)
TEXT ·span(SB), NOSPLIT, $0-40
	MOVQ b_base+0(FP), AX
	ADDQ i+24(FP), AX
	MOVQ n+32(FP), BX
	ADDQ AX, BX
	ANDQ $-64, AX

loop:
	PREFETCHT0 (AX)
	ADDQ       $64, AX
	CMPQ       AX, BX
	JB         loop
	RET

// func each(base unsafe.Pointer, indexes []int32, shift uint)
TEXT ·each(SB), NOSPLIT, $0-40
	MOVQ base+0(FP), AX
	MOVQ indexes_base+8(FP), SI
	MOVQ indexes_len+16(FP), DX
	MOVQ shift+32(FP), CX
	LEAQ (SI)(DX*4), DX
	JMP  test

loop:
	MOVL       (SI), BX
	SHLQ       $2, BX
	SHRQ       CX, BX
	PREFETCHT0 (AX)(BX*1)
	ADDQ       $4, SI

test:
	CMPQ SI, DX
	JB   loop
	RET
