package task

import (
	"cmp"
	"container/heap"
	"context"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/countercheck/countercheck/internal/memory"
)

// Limits bound the tasks that run at once.
type Limits struct {
	Threads int
	// Memory is the budget of the whole process; 0 means none.
	Memory memory.Bytes
}

// Run computes the tasks that Survey did not find, within the limits.
// The task with the longest chain of work behind it goes first. A task that
// fails stops only those that need it; Run fails only if ctx ends or a result
// cannot be stored. It calls observe at the start and after each task.
func (p *Plan) Run(ctx context.Context, limits Limits, observe func(Status)) error {
	defer memory.Confine(limits.Memory)()
	s := newScheduler(p, max(1, limits.Threads))
	s.budget = newBudget(p, limits.Memory, memory.Now)
	return s.run(ctx, observe)
}

func (s *scheduler) run(ctx context.Context, observe func(Status)) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	ticker := time.NewTicker(sampleInterval)
	defer ticker.Stop()
	observe(s.tally.status(s.jobs))
	for {
		if ctx.Err() == nil {
			s.startReady(ctx)
		}
		if s.idle == s.jobs {
			return context.Cause(ctx)
		}
		select {
		case <-ticker.C:
			s.budget.sample()
		case o := <-s.computed:
			s.budget.leave(o.job)
			o.job.usage.Seconds = o.seconds
			go s.store(o)
		case o := <-s.outcomes:
			s.idle += o.held
			switch {
			case o.storeErr != nil:
				stop(o.storeErr)
			case ctx.Err() != nil && o.err != nil:
				// It was interrupted, which is not its failure.
			case o.err != nil:
				s.settle(o.job, Failed, o.err)
			default:
				s.settle(o.job, Computed, nil)
			}
			if ctx.Err() == nil {
				observe(s.tally.status(s.jobs))
			}
		}
	}
}

// job is a task that has to run.
type job struct {
	*node
	order      int
	chain      float64 // guessed seconds from its start to the end of all that needs it
	missing    int     // needs that have not finished
	dependents []*job
}

type outcome struct {
	job           *job
	held          int
	seconds       float64
	result        []byte
	err, storeErr error
}

type scheduler struct {
	jobs, idle    int
	shared, alone queue
	all           []*job // each after those that it needs
	// A task reports twice: when it is computed, to learn its memory, and when it is stored.
	computed, outcomes chan outcome
	budget             *budget
	tally              tally
}

func newScheduler(p *Plan, threads int) *scheduler {
	s := &scheduler{jobs: threads, idle: threads, computed: make(chan outcome), outcomes: make(chan outcome), tally: tally{index: map[string]int{}}}
	jobOf := map[*node]*job{}
	for _, n := range p.nodes {
		if n.state != Waiting {
			continue
		}
		j := &job{node: n, order: len(s.all)}
		for _, need := range n.needs {
			if earlier := jobOf[need]; earlier != nil {
				earlier.dependents = append(earlier.dependents, j)
				j.missing++
			}
		}
		s.all, jobOf[n] = append(s.all, j), j
		s.tally.expect(n)
	}
	for _, j := range slices.Backward(s.all) {
		for _, dependent := range j.dependents {
			j.chain = max(j.chain, dependent.chain)
		}
		j.chain += j.guess()
		if j.missing == 0 {
			s.enqueue(j)
		}
	}
	return s
}

func (s *scheduler) enqueue(j *job) {
	if j.spec.Alone {
		heap.Push(&s.alone, j)
	} else {
		heap.Push(&s.shared, j)
	}
}

func (s *scheduler) startReady(ctx context.Context) {
	for s.idle > 0 && len(s.shared) > 0 && s.budget.admits(s.shared[0]) {
		j := heap.Pop(&s.shared).(*job)
		// Each task still in the queue keeps a thread; the spare ones are split evenly.
		threads := max(1, min(j.spec.Threads, s.idle/(len(s.shared)+1)))
		s.start(ctx, j, threads, threads)
	}
	if s.idle == s.jobs && len(s.alone) > 0 {
		j := heap.Pop(&s.alone).(*job)
		s.start(ctx, j, max(1, min(j.spec.Threads, s.jobs)), s.jobs)
	}
}

func (s *scheduler) start(ctx context.Context, j *job, threads, held int) {
	s.idle -= held
	j.usage = Usage{Threads: threads, Node: os.Getenv("SLURMD_NODENAME")}
	s.budget.enter(j)
	go func() {
		o := outcome{job: j, held: held}
		began := time.Now()
		o.result, o.err = j.execute(ctx, threads)
		o.seconds = time.Since(began).Seconds()
		s.computed <- o
	}()
}

func (s *scheduler) store(o outcome) {
	if o.err == nil || isPartial(o.err) {
		o.storeErr = o.job.plan.store.put(o.job.node, o.result, o.err != nil)
	}
	s.outcomes <- o
}

func (n *node) execute(ctx context.Context, threads int) (result []byte, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	result, err = n.computeLogged(ctx, threads)
	// A task that was cut short may hold a wrong result without knowing it.
	return result, cmp.Or(ctx.Err(), err)
}

func (s *scheduler) settle(j *job, state State, err error) {
	j.state, j.err = state, err
	s.tally.finish(j.node)
	for _, dependent := range j.dependents {
		dependent.missing--
		switch {
		case dependent.state != Waiting:
		case state == Failed:
			s.settle(dependent, Blocked, fmt.Errorf("%s failed: %w", j.title(), err))
		case state == Blocked:
			s.settle(dependent, Blocked, err)
		case dependent.missing == 0:
			s.enqueue(dependent)
		}
	}
}

// queue is a heap with the longest chain on top.
type queue []*job

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(j any)   { *q = append(*q, j.(*job)) }

func (q queue) Less(i, j int) bool {
	if q[i].chain != q[j].chain {
		return q[i].chain > q[j].chain
	}
	return q[i].order < q[j].order
}

func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
