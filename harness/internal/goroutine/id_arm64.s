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

// func Shared(p unsafe.Pointer) unsafe.Pointer
TEXT ·Shared(SB), NOSPLIT, $0-16
	MOVD p+0(FP), R0
	LDP  (g), (R1, R2)
	CMP  R1, R0
	BLO  done
	CMP  R2, R0
	BHS  done
	MOVD ZR, R0

done:
	MOVD R0, ret+8(FP)
	RET
