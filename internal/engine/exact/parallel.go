package exact

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/countercheck/countercheck/internal/engine/exact/eliminate"
	"github.com/countercheck/countercheck/internal/engine/natural"
	"github.com/countercheck/countercheck/internal/engine/space"
)

const (
	// A count gets this many steps alone before threads are started for it.
	stepsBeforeThreads = 200_000
	// Groups of a kind that usually takes fewer steps than this are not worth a lock.
	stepsWorthSharing = 1500
	// All threads' own caches together stay within this many default caches, and the job table within one.
	cachesInTotal = 3
	boardShards   = 256
	jobBytes      = 200
)

// CountParallel counts all embeddings in s with the given number of threads.
//
// Every thread runs the whole search. They meet at costly groups, which they post on a
// shared job table: a thread that finds its group there takes the finished count, or joins
// in at the next untried class. No thread ever waits, and the first to finish has the answer.
func CountParallel(ctx context.Context, s *space.Quotient, o Options, threads int) (natural.Number, error) {
	if threads <= 1 {
		return New(s, o).Count(ctx, Unlimited())
	}
	o.CacheBytes = cmp.Or(o.CacheBytes, DefaultCacheBytes*min(threads, cachesInTotal)/threads)
	first := New(s, o)
	first.eliminator.threads = threads
	if n, err := first.countEitherWay(ctx, Unlimited(), nil); !errors.Is(err, eliminate.ErrCostly) {
		return n, err
	}
	if n, err := first.countWith(ctx, &Budget{Left: stepsBeforeThreads}, basic, nil); !errors.Is(err, ErrBudget) {
		return n, err
	}
	counters := []*Counter{first}
	for len(counters) < threads {
		counters = append(counters, New(s, o))
	}
	if s.Order() > maxEngineOrder { // plain backtracking has no strategies to try
		return countTogether(ctx, counters, &jobTable{strategy: basic, worthSharing: stepsWorthSharing}, Unlimited().Left)
	}
	var shared *jobTable
	tuner := newTuner(s, o, threads)
	return tuner.run(ctx, Unlimited(), func(round *Budget) (natural.Number, error) {
		// A job keeps the vertex that it was first divided by, so each strategy has its own table.
		if shared == nil || shared.strategy != tuner.best {
			shared = &jobTable{strategy: tuner.best, worthSharing: stepsWorthSharing}
		}
		return countTogether(ctx, counters, shared, round.Left)
	})
}

// roundContext also ends with the first thread of a round. A search only ever asks Err, which goes on to the caller's own.
type roundContext struct {
	context.Context
	over atomic.Bool
}

func (r *roundContext) Err() error {
	if r.over.Load() {
		return context.Canceled
	}
	return r.Context.Err()
}

// countTogether runs the counters until one has the answer or has taken the given steps.
func countTogether(ctx context.Context, counters []*Counter, shared *jobTable, steps int64) (natural.Number, error) {
	round := &roundContext{Context: ctx}
	var answer atomic.Pointer[natural.Number]
	var group sync.WaitGroup
	for thread, c := range counters {
		group.Go(func() {
			defer round.over.Store(true)
			c.meter.jobTable, c.meter.thread = shared, thread
			if n, err := c.countWith(round, &Budget{Left: steps}, shared.strategy, nil); err == nil {
				answer.Store(&n)
			}
		})
	}
	group.Wait()
	if n := answer.Load(); n != nil {
		return *n, nil
	}
	return natural.Number{}, cmp.Or(ctx.Err(), ErrBudget)
}

// jobTable holds the jobs of all threads by key. Forgetting a job only costs time.
type jobTable struct {
	worthSharing int64
	strategy     strategy
	shards       [boardShards]struct {
		sync.Mutex
		jobs  map[uint32]*job
		bytes int
		_     [40]byte // keeps shards on their own cache lines
	}
}

// job is one group's count, finished or under way.
type job struct {
	key   []byte
	count atomic.Pointer[natural.Number]
	split atomic.Pointer[split]
}

// split is a job's division among the classes of one vertex.
type split struct {
	vertex  int
	classes []int32
	next    atomic.Int64
	parts   []part
}

type part struct {
	count natural.Number // valid once state is done
	state atomic.Int32
}

const (
	partOpen = iota
	partWriting
	partDone
)

func (b *jobTable) post(hash uint32, key []byte) *job {
	shard := &b.shards[hash%boardShards]
	shard.Lock()
	defer shard.Unlock()
	if j := shard.jobs[hash]; j != nil && slices.Equal(j.key, key) {
		return j
	}
	if shard.bytes += jobBytes + len(key); shard.jobs == nil || shard.bytes > DefaultCacheBytes/boardShards {
		underWay := map[uint32]*job{}
		for hash, j := range shard.jobs {
			if j.count.Load() == nil {
				underWay[hash] = j
			}
		}
		shard.jobs, shard.bytes = underWay, 0
	}
	j := &job{key: slices.Clone(key)}
	shard.jobs[hash] = j
	return j
}

func (j *job) finish(n natural.Number) {
	j.count.Store(&n)
	j.split.Store(nil)
}

// divide proposes a split and returns the one that holds: the first thread's.
func (j *job) divide(vertex int, classes []int32) *split {
	if s := j.split.Load(); s != nil {
		return s
	}
	proposed := &split{vertex: vertex, classes: slices.Clone(classes), parts: make([]part, len(classes))}
	if j.split.CompareAndSwap(nil, proposed) {
		return proposed
	}
	return cmp.Or(j.split.Load(), proposed)
}

// sum works through the untried classes, and then through those that other threads
// are still at, where it meets them again. It gives up when count does.
func (s *split) sum(thread int, count func(class int32) (natural.Number, bool)) (natural.Number, bool) {
	settle := func(i int) (natural.Number, bool) {
		p := &s.parts[i]
		if p.state.Load() == partDone {
			return p.count, true
		}
		n, ok := count(s.classes[i])
		if ok && p.state.CompareAndSwap(partOpen, partWriting) {
			p.count = n
			p.state.Store(partDone)
		}
		return n, ok
	}
	for i := s.next.Add(1) - 1; i < int64(len(s.parts)); i = s.next.Add(1) - 1 {
		if _, ok := settle(int(i)); !ok {
			return natural.Number{}, false
		}
	}
	var total natural.Number
	for i := range s.parts {
		n, ok := settle((2*len(s.parts) - 1 - thread%len(s.parts) - i) % len(s.parts))
		if !ok {
			return natural.Number{}, false
		}
		total = total.Plus(n)
	}
	return total, true
}

// solveTogether is solve for a group on the job table.
func (e *engine) solveTogether(group, linked set, j *job) natural.Number {
	if j.count.Load() == nil {
		n := e.solve(group, linked, j)
		if e.err == nil {
			j.finish(n)
		}
		return n
	}
	n := *j.count.Load()
	if n.IsZero() {
		e.conflict = e.causeOf(group)
	}
	return n
}

// branchTogether is branch for a group on the job table. Equal keys mean equal domains, so the split suits every thread.
func (e *engine) branchTogether(s *split, group set) natural.Number {
	m := e.prepare(s.vertex, group)
	sum, ok := s.sum(e.thread, func(x int32) (n natural.Number, ok bool) {
		members := uint64(e.classes[x].left)
		if e.stopped() {
			e.conflict = 0
			return n, false
		}
		if !e.allows(s.vertex, x) {
			return n, true
		}
		if e.assign(&m, x) {
			n = e.count(m.rest)
		}
		e.undo(&m)
		return n.Scaled(members), e.err == nil && (!n.IsZero() || e.conflict.has(s.vertex))
	})
	if ok && sum.IsZero() {
		e.conflict = e.causeOf(group)
	}
	return sum
}
