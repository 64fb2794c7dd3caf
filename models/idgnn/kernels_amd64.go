package idgnn

import "github.com/countercheck/countercheck/internal/arithmetic"

func bestKernels() kernels { return kernels{vector: arithmetic.HasFMA()} }
