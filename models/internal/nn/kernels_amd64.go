package nn

import (
	"golang.org/x/sys/cpu"

	"github.com/countercheck/countercheck/internal/arithmetic"
)

func detect() instructionSet {
	switch {
	case !arithmetic.HasFMA():
		return plain
	case cpu.X86.HasAVX512F:
		return avx512
	}
	return avx
}

// tilings lists each set's kernels, widest first.
var tilings = [...][]tiling{
	avx:    {{16, tile4x16, tile1x16}, {8, tile4x8, tile1x8}},
	avx512: {{64, tile4x64, tile1x64}, {32, tile4x32, tile1x32}, {16, tile4x16, tile1x16}, {8, tile4x8, tile1x8}},
}
