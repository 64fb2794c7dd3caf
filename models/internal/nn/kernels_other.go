//go:build !amd64

package nn

func detect() instructionSet { return plain }

// Of the first two products of a group in sgemmPlain, these say which is rounded before their sum.
const unfused, fused = 0, 1

var tilings [1][]tiling

// At the plain level these are never called.

func axpyAVX(_, _ *float32, _ int, _ float32)                     { panic("unreachable") }
func dotAVX(_, _ *float32, _ int) float32                         { panic("unreachable") }
func keepPositiveAVX(_, _ *float32, _ int)                        { panic("unreachable") }
func addRowsAVX(_, _ *float32, _, _ *int32, _ *float32, _, _ int) { panic("unreachable") }
func adamAVX(_, _, _, _ *float32, _ int, _ *float32)              { panic("unreachable") }
func flushAVX(_ *float32, _ int, _ float32)                       { panic("unreachable") }
