//go:build unix

package main

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"
	"os"
	"strconv"
	"time"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/exact"
	"github.com/countercheck/countercheck/internal/engine/recount"
	"github.com/countercheck/countercheck/internal/engine/space"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/matching"
)

const (
	recountQueries = 6 // of each size
	recountChanges = 1000
	// A query is left out if its fresh count takes more steps than this.
	freshSteps = 20_000_000
	// This many recounts that moved the count are checked against fresh counts, which are timed.
	checkedRecounts = 3
)

// The columns of the table. The first four are also the kinds of change, which take turns.
const (
	candidateAddition = iota
	candidateRemoval
	anyAddition
	anyRemoval
	effectiveAddition
	effectiveRemoval
	meanOfAll
	recountColumns
)

// recountCosts holds one value for each query: the time of a recount as a share of a fresh count's.
type recountCosts struct {
	queries        int
	fresh, changes []float64
	shares         [recountColumns][]float64
}

func (c *recountCosts) add(fresh float64, seconds [recountColumns][]float64) {
	c.fresh = append(c.fresh, fresh)
	changes := 0
	for column, times := range seconds {
		if len(times) > 0 {
			c.shares[column] = append(c.shares[column], quantile(times, 0.5)/fresh)
		}
		if column <= anyRemoval {
			changes += len(times)
		}
	}
	c.changes = append(c.changes, float64(changes))
}

func (c *recountCosts) row(name, size string) []table.Cell {
	cells := []table.Cell{
		table.Text(name), table.Text(size), table.Int(c.queries), table.Int(len(c.fresh)),
		table.Number(quantile(c.changes, 0.5)), table.Seconds(quantile(c.fresh, 0.5)),
	}
	for _, shares := range c.shares {
		cells = append(cells, table.Number(100*quantile(shares, 0.5)))
	}
	return cells
}

// timeRecounts tries many single changes on each query, as a search does, in this process and on one thread.
func (b *bench) timeRecounts(ctx context.Context, sets []*dataset) error {
	t := &table.Table{
		Name: "recount", Title: "A recount after one change in percent of a fresh count: medians over changes, then over queries",
		Columns: []string{
			"data", "size", "queries", "counted", "changes", "fresh count", "add candidate", "remove candidate", "add any", "remove any",
			"add, count rises", "remove, count falls", "mean with set-up",
		},
	}
	for _, d := range sets {
		g, _, err := datasets.ReadGraph(ctx, d.graphPath(), datasets.Options{})
		if err != nil {
			return err
		}
		var total recountCosts
		for _, queries := range list.SortedGroups(d.queries, (*graph.Pattern).Order) {
			size := queries[0].Order()
			fmt.Fprintf(os.Stderr, "recounting %s, %d vertices\n", d.name, size)
			var part recountCosts
			for _, p := range spread(queries, recountQueries) {
				part.queries, total.queries = part.queries+1, total.queries+1
				fresh, seconds, err := b.recountOne(ctx, g, p)
				if errors.Is(err, matching.ErrBudget) {
					continue
				}
				if err != nil {
					return fmt.Errorf("%s %s: %w", d.name, p.Name(), err)
				}
				part.add(fresh, seconds)
				total.add(fresh, seconds)
			}
			t.Add(part.row(d.name, strconv.Itoa(size))...)
		}
		t.Add(total.row(d.name, "all")...)
	}
	return b.show(t)
}

// recountOne returns the time of a fresh count, and those of the recounts that fit in the limit.
func (b *bench) recountOne(ctx context.Context, g *graph.Graph, p *graph.Pattern) (fresh float64, seconds [recountColumns][]float64, err error) {
	var freshTimes []float64
	countAfresh := func(g *graph.Graph, steps int64) (*big.Int, error) {
		defer func(began time.Time) { freshTimes = append(freshTimes, time.Since(began).Seconds()) }(time.Now())
		return matching.Count(ctx, g, p, matching.CountOptions{Steps: steps})
	}
	clean, err := countAfresh(g, freshSteps)
	if err != nil {
		return 0, seconds, err
	}
	candidates, err := space.Build(ctx, space.Bind(g, p), graph.Mono)
	if err != nil {
		return 0, seconds, err
	}
	r, counter := rand.New(rand.NewPCG(b.seed, 0)), recount.New(g, p, graph.Mono)
	var spent time.Duration
	tried := 0
	for ; tried < recountChanges && spent < b.limit; tried++ {
		kind := tried % (anyRemoval + 1)
		after := changeOnce(r, g, p, candidates, kind)
		if after == nil {
			continue
		}
		began := time.Now()
		difference, err := counter.Difference(ctx, after, exact.Unlimited())
		took := time.Since(began)
		if err != nil {
			return 0, seconds, err
		}
		spent, seconds[kind] = spent+took, append(seconds[kind], took.Seconds())
		if difference.Sign() == 0 || kind > candidateRemoval {
			continue
		}
		seconds[effectiveAddition+kind] = append(seconds[effectiveAddition+kind], took.Seconds())
		// The later ones come from the kept spaces.
		if tried >= 100*len(freshTimes) && len(freshTimes) <= checkedRecounts {
			want, err := countAfresh(after, 0)
			if err != nil {
				return 0, seconds, err
			}
			if got := difference.Add(difference, clean); got.Cmp(want) != 0 {
				return 0, seconds, fmt.Errorf("after %v the recount is %v, but a fresh count %v", after.Changes(), got, want)
			}
		}
	}
	made := 0
	for _, times := range seconds[:anyRemoval+1] {
		made += len(times)
	}
	seconds[meanOfAll] = []float64{spent.Seconds() / float64(max(1, made))}
	return quantile(freshTimes, 0.5), seconds, nil
}

// changeOnce returns g after a random change of the given kind, or nil if it finds none.
func changeOnce(r *rand.Rand, g *graph.Graph, p *graph.Pattern, s *space.Space, kind int) *graph.Graph {
	for range 50 {
		c := graph.Change{Edge: graph.Edge{Label: g.CommonestEdgeLabel()}, Remove: kind == candidateRemoval || kind == anyRemoval}
		c.From, c.To = graph.Vertex(r.IntN(g.Order())), graph.Vertex(r.IntN(g.Order()))
		switch {
		case kind == anyRemoval && len(g.Out(c.From)) > 0:
			c.To = g.Out(c.From)[r.IntN(len(g.Out(c.From)))]
		case kind >= anyAddition:
		case s.Empty() || len(p.Edges()) == 0:
			return nil
		default:
			e := p.Edges()[r.IntN(len(p.Edges()))]
			from, to := r.IntN(len(s.Candidates(e.From))), r.IntN(len(s.Candidates(e.To)))
			if row := s.Link(e.From, e.To).Row(int32(from)); c.Remove && len(row) > 0 {
				to = int(row[r.IntN(len(row))])
			}
			c.From, c.To = s.Candidates(e.From)[from], s.Candidates(e.To)[to]
		}
		if after, illegal := g.Apply(c); illegal == nil {
			return after
		}
	}
	return nil
}
