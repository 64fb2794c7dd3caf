//go:build !amd64

package idgnn

func bestKernels() kernels { return kernels{} }

// Without vector kernels these are never called.

func layerAVX(_, _, _, _ *float32, _ int)       { panic("unreachable") }
func addScaledAVX(_, _ *float32, _ float32)     { panic("unreachable") }
func chebyshevAVX(_, _ *float32, _ int) float32 { panic("unreachable") }
