package space

import (
	"sync"
	"sync/atomic"
)

// Threads share a list in pieces of this many elements. Less is not worth waking one for.
var elementsPerPiece = 1 << 10

// inParallel calls work with each number below n.
func inParallel(threads, n int, work func(i int)) {
	onWorkers(threads, n, func(_, i int) { work(i) })
}

// onWorkers is inParallel for work that needs scratch space: no two calls at once have the same worker, which is below max(1, threads).
func onWorkers(threads, n int, work func(worker, i int)) {
	var next atomic.Int64
	run := func(worker int) {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			work(worker, i)
		}
	}
	var group sync.WaitGroup
	for worker := 1; worker < min(threads, n); worker++ {
		group.Go(func() { run(worker) })
	}
	run(0)
	group.Wait()
}

// inPieces calls work with ranges that together hold each number below n once. All but the last have elementsPerPiece numbers.
func inPieces(threads, n int, work func(worker, from, to int)) {
	threads = min(threads, n/(2*elementsPerPiece))
	onWorkers(threads, (n+elementsPerPiece-1)/elementsPerPiece, func(worker, i int) {
		work(worker, i*elementsPerPiece, min(n, (i+1)*elementsPerPiece))
	})
}
