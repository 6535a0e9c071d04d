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

// func Shared(p unsafe.Pointer) unsafe.Pointer
TEXT ·Shared(SB), NOSPLIT, $0-16
	MOVQ p+0(FP), AX
	MOVQ (TLS), BX
	CMPQ AX, 0(BX)
	JCS  done
	CMPQ AX, 8(BX)
	JCC  done
	XORL AX, AX

done:
	MOVQ AX, ret+8(FP)
	RET
