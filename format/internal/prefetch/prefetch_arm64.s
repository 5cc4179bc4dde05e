//go:build !purego

#include "textflag.h"

// func At(b []byte, i int)
TEXT ·At(SB), NOSPLIT, $0-32
	MOVD b_base+0(FP), R0
	MOVD i+24(FP), R1
	ADD  R1, R0
	PRFM (R0), PLDL1KEEP
	RET

// func span(b []byte, i, n int)
TEXT ·span(SB), NOSPLIT, $0-40
	MOVD b_base+0(FP), R0
	MOVD i+24(FP), R1
	MOVD n+32(FP), R2
	ADD  R1, R0
	ADD  R0, R2
	AND  $-64, R0

loop:
	PRFM (R0), PLDL1KEEP
	ADD  $64, R0
	CMP  R2, R0
	BLO  loop
	RET

// func each(base unsafe.Pointer, indexes []int32, shift uint)
TEXT ·each(SB), NOSPLIT, $0-40
	MOVD base+0(FP), R0
	MOVD indexes_base+8(FP), R1
	MOVD indexes_len+16(FP), R2
	MOVD shift+32(FP), R3
	CBZ  R2, done

loop:
	MOVWU.P 4(R1), R4
	LSL     $2, R4
	LSR     R3, R4
	ADD     R0, R4
	PRFM    (R4), PLDL1KEEP
	SUB     $1, R2
	CBNZ    R2, loop

done:
	RET
