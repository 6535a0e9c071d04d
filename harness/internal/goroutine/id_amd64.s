//go:build !purego

#include "textflag.h"

// func ID() uintptr
TEXT ·ID(SB), NOSPLIT, $0-8
	MOVQ (TLS), AX
	MOVQ AX, ret+0(FP)
	RET

// func returns(pcs *uintptr, n int)
TEXT ·returns(SB), NOSPLIT|NOFRAME, $0-16
	MOVQ pcs+0(FP), DI
	MOVQ n+8(FP), CX
	MOVQ BP, AX

next:
	TESTQ AX, AX
	JZ    done
	MOVQ  8(AX), DX
	MOVQ  DX, (DI)
	ADDQ  $8, DI
	MOVQ  (AX), AX
	DECQ  CX
	JNZ   next

done:
	RET
