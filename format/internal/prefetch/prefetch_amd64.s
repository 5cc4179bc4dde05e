//go:build !purego

#include "textflag.h"

// func At(b []byte, i int)
TEXT ·At(SB), NOSPLIT, $0-32
	MOVQ       b_base+0(FP), AX
	MOVQ       i+24(FP), BX
	PREFETCHT0 (AX)(BX*1)
	RET
