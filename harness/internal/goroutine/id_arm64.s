//go:build !purego

#include "textflag.h"

// func ID() uintptr
TEXT ·ID(SB), NOSPLIT, $0-8
	MOVD g, R0
	MOVD R0, ret+0(FP)
	RET

// func returns(pcs *uintptr, n int)
TEXT ·returns(SB), NOSPLIT|NOFRAME, $0-16
	MOVD pcs+0(FP), R1
	MOVD n+8(FP), R2
	MOVD R29, R0

next:
	CBZ    R0, done
	MOVD   8(R0), R3
	MOVD.P R3, 8(R1)
	MOVD   (R0), R0
	SUB    $1, R2
	CBNZ   R2, next

done:
	RET
