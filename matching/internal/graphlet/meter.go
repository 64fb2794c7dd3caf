package graphlet

import (
	"context"
	"sync"
	"sync/atomic"
)

const (
	// Reading this many entries or words in a row takes about as long as one step of the general search.
	workPerStep = 4
	// A worker reports after this much work.
	workPerReport = 1 << 16
)

// meter adds up the workers' work, and holds the first reason to stop.
type meter struct {
	ctx    context.Context
	limits Limits
	spent  atomic.Int64
	err    atomic.Pointer[error]

	pausing   sync.Mutex
	nextPause int64
}

func (m *meter) steps() int64 { return m.spent.Load() / workPerStep }

func (m *meter) fail(err error) {
	if err != nil {
		m.err.CompareAndSwap(nil, &err)
	}
}

func (m *meter) failure() error {
	if err := m.err.Load(); err != nil {
		return *err
	}
	return nil
}

func (m *meter) charge(work int64) {
	steps := m.spent.Add(work) / workPerStep
	if err := m.ctx.Err(); err != nil {
		m.fail(err)
	}
	if m.limits.Steps > 0 && steps > m.limits.Steps {
		m.fail(ErrUnfinished)
	}
	if m.limits.Pause != nil && m.failure() == nil && m.pausing.TryLock() {
		defer m.pausing.Unlock()
		if steps >= m.nextPause {
			m.nextPause = steps * pauseGrowth
			if err := m.limits.Pause(steps); err != nil {
				m.fail(err)
			}
		}
	}
}

// stopped reports whether the worker must unwind.
func (w *worker) stopped() bool {
	if w.work >= workPerReport {
		w.report()
	}
	return w.halted
}

func (w *worker) report() {
	if w.overflow != 0 {
		w.fail(ErrUnfinished)
	}
	w.charge(w.work)
	w.work, w.halted = 0, w.failure() != nil
}
