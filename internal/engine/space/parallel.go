package space

import "golang.org/x/sync/errgroup"

// inParallel calls work with each number below n.
func inParallel(threads, n int, work func(i int)) {
	if threads <= 1 || n <= 1 {
		for i := range n {
			work(i)
		}
		return
	}
	var group errgroup.Group
	group.SetLimit(threads)
	for i := range n {
		group.Go(func() error { work(i); return nil })
	}
	_ = group.Wait()
}
