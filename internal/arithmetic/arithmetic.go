// Package arithmetic says how this process rounds.
//
// Two processes of one program give the same floating-point results if their Name is the same. On amd64 only
// fused multiply-add decides that: Go's math.Exp uses it where it is there, and so do math.Pow and gonum through
// it. Our vector kernels therefore need nothing else, and the wider ones agree with them to the bit. On
// other architectures, and with GOAMD64=v3, the compiler fuses products and sums by itself.
package arithmetic

import (
	"runtime"

	"golang.org/x/sys/cpu"
)

// The names of a released program on amd64.
const (
	Usual      = "amd64 with FMA"
	WithoutFMA = "amd64 without FMA"
)

// TurnOffFMA is the setting of GODEBUG that gives any amd64 processor the arithmetic WithoutFMA.
const TurnOffFMA = "cpu.fma=off"

// HasFMA is the one condition on which a kernel that rounds differently from its plain twin may run.
// It is the condition of math.Exp.
func HasFMA() bool { return cpu.X86.HasAVX && cpu.X86.HasFMA }

// Name is for keys and for messages.
func Name() string {
	name := runtime.GOARCH
	if HasFMA() {
		name = Usual
	} else if name == "amd64" {
		name = WithoutFMA
	}
	if multiplyAdd(1+0x1p-30, 1-0x1p-30, -1) != 0 {
		name += ", fused by the compiler"
	}
	return name
}

//go:noinline
func multiplyAdd(x, y, z float64) float64 { return x*y + z }
