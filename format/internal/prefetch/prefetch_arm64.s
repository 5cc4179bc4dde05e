//go:build !purego

#include "textflag.h"

// func At(b []byte, i int)
TEXT ·At(SB), NOSPLIT, $0-32
	MOVD b_base+0(FP), R0
	MOVD i+24(FP), R1
	ADD  R1, R0
	PRFM (R0), PLDL1KEEP
	RET
