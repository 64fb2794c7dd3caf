package nn

import (
	"golang.org/x/sys/cpu"

	"github.com/countercheck/countercheck/internal/arithmetic"
)

func detect() instructionSet {
	switch {
	case !arithmetic.HasFMA():
		return sse
	case cpu.X86.HasAVX512F:
		return avx512
	}
	return avx
}

// Of the first two products of a group in sgemmPlain, these say which is rounded before their sum under GOAMD64=v3.
const unfused, fused = 1, 0

// tilings lists each set's kernels, widest first.
var tilings = [...][]tiling{
	sse:    {{32, nil, tileSSE1x32}, {16, nil, tileSSE1x16}, {4, nil, tileSSE1x4}},
	avx:    {{16, tile4x16, tile1x16}, {8, tile4x8, tile1x8}},
	avx512: {{64, tile4x64, tile1x64}, {32, tile4x32, tile1x32}, {16, tile4x16, tile1x16}, {8, tile4x8, tile1x8}},
}
