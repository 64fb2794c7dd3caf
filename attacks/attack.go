// Package attacks chooses a few edges to add to a graph, or to remove from it, so as to upset a subgraph counter.
//
// An attack is a pure function of a graph, queries and options. Most know no
// counter, and the rest see one only through [Counter], so any attack meets any
// model. Studies run attacks thousands of times, and three promises keep that
// cheap: the result for a budget is a prefix of the result for every larger one,
// unless the attack's [Traits] say otherwise; they also say which inputs it
// ignores, so one result can serve many queries and seeds; and a [Merger] builds
// its result for a workload from those for its single queries.
package attacks

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/countercheck/countercheck/graph"
)

// Attack chooses changes of edges. Implementations are safe for concurrent use.
type Attack interface {
	// Traits describes the attack.
	Traits() Traits
	// Choose returns up to o.K changes of distinct edges, best first. Call it through
	// [Run], which checks the arguments. A smaller o.K gives a prefix of the same changes unless
	// the result is Estimated or the attack works PerBudget, and o.Threads never changes them.
	Choose(ctx context.Context, g *graph.Graph, queries []*graph.Pattern, o Options) (Result, error)
}

// Merger is an attack whose result for many queries follows from its results for each.
type Merger interface {
	Attack
	// Merge returns what Choose would for all the queries together, given what it
	// returned for each alone with the same options.
	Merge(perQuery []Result, o Options) Result
}

// Refiner is an attack on one query that begins from the results of other attacks, which a study has anyway.
type Refiner interface {
	Attack
	// Starts names those attacks. They ask no counter and use no seed.
	Starts(o Options) []Start
	// Refine returns what Choose would, given the result of each start for the same graph and query.
	Refine(ctx context.Context, g *graph.Graph, p *graph.Pattern, starts []Result, o Options) (Result, error)
}

// Start is an attack that a Refiner begins from.
type Start struct {
	Attack  Attack
	Options Options
}

// Counter is all that an attack sees of the counter under test.
type Counter interface {
	// Answer returns the counter's estimate for p in each graph, and NaN where it gives none.
	// Each graph is one ask. An error ends the attack.
	Answer(ctx context.Context, p *graph.Pattern, graphs []*graph.Graph) ([]float64, error)
}

// Traits says what an attack is called and what its result depends on, beside the graph and the budget.
type Traits struct {
	// Name is what flags, configs and reports call the attack.
	Name string
	// Summary says in one line which edges it changes and what their score is.
	Summary string
	// Version rises whenever the same input would give another result, which retires stored ones.
	Version int
	// ReadsQueries is false if one result serves every query and scope.
	ReadsQueries bool
	// UsesSeed is false if one result serves every seed.
	UsesSeed bool
	// Searches is false if Options.Steps and Options.Scoring make no difference. If it is true, a study
	// runs the attack once, with seed 0, for all its seeds: a search may sample only where it cannot count.
	Searches bool
	// Moves are the kinds of change that it can make; 0 means AddEdge. If there are several, Options.Moves chooses among them.
	Moves Moves
	// Keeps is the strictest Options.Keep that it can honour. Unless that is KeepAny, it also reads Options.Semantics.
	Keeps Keep
	// AsksCounter is true if it needs Options.Counter and reads Options.Asks and Options.Semantics.
	// It then attacks one query at a time, and uses its seed even if it Searches.
	AsksCounter bool
	// PerBudget is true if the result for a smaller budget is no prefix, so that each budget needs a run of its own.
	PerBudget bool
}

// Options are the settings of one run.
type Options struct {
	// K is the budget: the number of changes, at least 1.
	K int
	// Seed decides every random choice.
	Seed uint64
	// Threads bounds the threads used; 0 means 1.
	Threads int
	// Steps is the work that an exact search may do before it samples; 0 is the attack's default.
	Steps int64
	// Scoring says how TopKSub compares edges across queries.
	Scoring Scoring

	// A study's keys leave the fields below out while they are zero, so that older stored results still serve.

	// Semantics says which embeddings count, for the attacks whose Traits say that they read it.
	Semantics graph.Semantics `key:"omitzero"`
	// Moves limits the kinds of change; 0 allows all that the attack can make.
	Moves Moves `key:"omitzero"`
	// Keep is what must stay true of the count.
	Keep Keep `key:"omitzero"`
	// Asks is the most estimates that may be requested for one query; 0 means DefaultAsks.
	Asks int `key:"omitzero"`
	// Counter is the frozen counter to ask.
	Counter Counter `key:"omitzero"`
}

// DefaultAsks is how many estimates an attack may request for one query, unless Options.Asks says otherwise.
const DefaultAsks = 1000

// Check names the first of Moves, Keep and Asks that the attack cannot honour.
func (t Traits) Check(o Options) error {
	switch possible := cmp.Or(t.Moves, AddEdge); {
	case o.Moves&^possible != 0:
		return fmt.Errorf("the attack %s cannot make the moves %s, only %s", t.Name, o.Moves&^possible, possible)
	case o.Keep > t.Keeps:
		return fmt.Errorf("the attack %s cannot keep %q, only %s", t.Name, o.Keep, strings.Join(keepNames[:t.Keeps+1], " or "))
	case o.Asks < 0:
		return fmt.Errorf("asks is %d; it must be at least 1", o.Asks)
	case o.Asks > 0 && !t.AsksCounter:
		return fmt.Errorf("the attack %s asks no counter, so it takes no asks", t.Name)
	}
	return nil
}

// Run checks its arguments, runs the attack, and holds it to its budget.
func Run(ctx context.Context, a Attack, g *graph.Graph, queries []*graph.Pattern, o Options) (Result, error) {
	traits := a.Traits()
	switch {
	case o.K < 1:
		return Result{}, fmt.Errorf("k is %d; an attack changes at least 1 edge", o.K)
	case o.Steps < 0:
		return Result{}, fmt.Errorf("the step budget is %d; it cannot be negative", o.Steps)
	case traits.ReadsQueries && len(queries) == 0:
		return Result{}, fmt.Errorf("the attack %s needs at least one query", traits.Name)
	case traits.AsksCounter && o.Counter == nil:
		return Result{}, fmt.Errorf("the attack %s needs a counter to ask", traits.Name)
	case traits.AsksCounter && len(queries) != 1:
		return Result{}, fmt.Errorf("the attack %s takes one query at a time, not %d", traits.Name, len(queries))
	}
	for _, p := range queries {
		if p.Directed() != g.Directed() {
			return Result{}, fmt.Errorf("query %s and the graph must be both directed or both undirected", p.Name())
		}
	}
	if err := cmp.Or(traits.Check(o), ctx.Err()); err != nil {
		return Result{}, err
	}
	result, err := a.Choose(ctx, g, queries, o)
	switch {
	case err != nil:
		return Result{}, err
	case len(result.Edges) > o.K:
		return Result{}, fmt.Errorf("the attack %s chose %d edges on a budget of %d", traits.Name, len(result.Edges), o.K)
	case len(result.Edges) < o.K && result.Shortfall == "":
		result.Shortfall = "the attack found no more edges"
	}
	return result, nil
}
