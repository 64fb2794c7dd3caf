package exact

import "context"

// meter counts steps, and stops a search when they run out or its context ends.
type meter struct {
	ctx       context.Context
	budget    *Budget
	steps     int64
	began     int64
	nextCheck int64
	err       error
	jobTable  *jobTable // nil on one thread
	thread    int
}

const stepsBetweenChecks = 1 << 14

func (m *meter) start(ctx context.Context, budget *Budget) {
	m.ctx, m.budget, m.began, m.err = ctx, budget, m.steps, nil
	m.check()
}

func (m *meter) finish() error {
	m.budget.Left -= m.steps - m.began
	return m.err
}

// stopped reports whether the search must unwind.
func (m *meter) stopped() bool { return m.steps >= m.nextCheck && m.check() }

func (m *meter) check() bool {
	left := m.budget.Left - (m.steps - m.began)
	if m.err == nil {
		if m.err = m.ctx.Err(); m.err == nil && left <= 0 {
			m.err = ErrBudget
		}
	}
	if m.nextCheck = m.steps + min(left, stepsBetweenChecks); m.err != nil {
		m.nextCheck = 0
	}
	return m.err != nil
}
