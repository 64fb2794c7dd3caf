package exact

import (
	"context"
	"errors"
	"slices"

	"github.com/countercheck/countercheck/internal/engine/exact/eliminate"
	"github.com/countercheck/countercheck/internal/engine/natural"
	"github.com/countercheck/countercheck/internal/engine/space"
)

var (
	// Elimination is tried on spaces of at least this many candidate edges.
	eliminationEdges = 1 << 15
	// A row this long makes a search slow.
	hubRow = 1 << 10
)

const (
	maxTerms = 512
	// A search among this many classes waits for memory at every step.
	manyClasses = 1 << 18
	// With this few terms and a slow search, a question without pins is not put to the search at all.
	fewTerms = 16
	// Any other search is seldom the slower way, and gets this many times the steps.
	patienceElsewhere = 16
	// A term may take this many steps for each candidate edge.
	termStepsPerEdge = 256
	maxRows          = 16
	maxDebts         = 1 << 16
)

// question asks for the counts by one vertex's class, with at most one pin. Its answer is a row.
type question struct {
	vertex int
	pinned bool
	pin    Pin
}

// eliminator decides between search and elimination. One elimination answers for all classes of a vertex, so
// it is run once the search has spent as many steps on those classes as the elimination takes at the least.
type eliminator struct {
	space      *space.Quotient
	threads    int
	planned    bool
	plan       *eliminate.Plan // nil if elimination does not suit the space, or has failed on it
	least      int64           // steps of an elimination
	slowSearch bool
	debts      map[question]int64
	rows       map[question][]natural.Number
}

// suits reports whether elimination can be of use within the budget.
func (e *eliminator) suits(budget *Budget) bool {
	if !e.planned {
		e.planned = true
		if edges := int64(e.space.Edges()); edges >= int64(eliminationEdges) && !e.space.Empty() {
			e.least = max(1, edges)
			e.plan = eliminate.NewPlan(e.space, int(min(maxTerms, budget.Left/(4*e.least))))
		}
		if e.plan != nil {
			e.least *= int64(e.plan.Terms())
			e.slowSearch = len(e.space.Sizes) >= manyClasses || e.space.LongestRow() >= hubRow
			e.debts, e.rows = map[question]int64{}, map[question][]natural.Number{}
		}
	}
	return e.plan != nil
}

// patience returns the steps that the search may spend on one question.
func (e *eliminator) patience() int64 {
	if e.slowSearch {
		return e.least
	}
	return e.least * patienceElsewhere
}

// answer returns the row of one of the questions. The row is nil if search has answered instead, or if
// the error is eliminate.ErrCostly, after which the search is on its own.
func (e *eliminator) answer(ctx context.Context, budget *Budget, questions []question, eager bool, search func(*Budget) error) (question, []natural.Number, error) {
	dearest := questions[0]
	for _, q := range questions {
		if row := e.rows[q]; row != nil {
			return q, row, ctx.Err()
		}
		if e.debts[q] > e.debts[dearest] {
			dearest = q
		}
	}
	if !eager || !e.slowSearch || e.plan.Terms() > fewTerms {
		allowed := min(e.patience()-e.debts[dearest], budget.Left)
		trial := Budget{Left: allowed, Tuned: budget.Tuned}
		err := search(&trial)
		budget.Left -= allowed - trial.Left
		if len(e.debts) > maxDebts {
			clear(e.debts)
		}
		for _, q := range questions {
			e.debts[q] += allowed - trial.Left
		}
		if !errors.Is(err, ErrBudget) || budget.Left <= 0 {
			return dearest, nil, err
		}
	}
	row, err := e.compute(ctx, budget, dearest)
	return dearest, row, err
}

func (e *eliminator) compute(ctx context.Context, budget *Budget, q question) ([]natural.Number, error) {
	var pin *eliminate.Pin
	if q.pinned {
		pin = &q.pin
	}
	limits := eliminate.Limits{Steps: min(e.least*termStepsPerEdge, budget.Left/4*3), Threads: e.threads}
	row, steps, err := e.plan.Tally(ctx, q.vertex, pin, limits)
	if budget.Left -= steps; errors.Is(err, eliminate.ErrCostly) {
		e.plan, e.rows, e.debts = nil, nil, nil
	}
	if err != nil {
		return nil, err
	}
	if len(e.rows) == maxRows {
		clear(e.rows)
	}
	e.rows[q] = row
	return row, nil
}

// questionsFor returns the questions whose rows hold the count with the given pins.
func questionsFor(pins []Pin) []question {
	switch len(pins) {
	case 0:
		return []question{{}}
	case 1:
		return []question{{vertex: pins[0].Vertex}}
	}
	return []question{{pins[1].Vertex, true, pins[0]}, {pins[0].Vertex, true, pins[1]}}
}

// countIn reads the count with the given pins from the row of q.
func (e *eliminator) countIn(q question, row []natural.Number, pins []Pin) (count natural.Number) {
	if len(pins) == 0 {
		for _, n := range row {
			count = count.Plus(n)
		}
		return count
	}
	class := pins[slices.IndexFunc(pins, func(p Pin) bool { return p.Vertex == q.vertex })].Class
	at, found := slices.BinarySearch(e.space.Candidates[q.vertex], class)
	if !found || row[at].IsZero() {
		return count
	}
	members := e.space.Sizes[class]
	if q.pinned && q.pin.Class == class {
		members--
	}
	return row[at].Over(uint64(members))
}
