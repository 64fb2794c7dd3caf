//go:build unix

package main

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/render/table"
)

// compareThreads times a few of each set's larger queries that take one thread between a quarter of the limit and all of it.
func (b *bench) compareThreads(ctx context.Context, sets []*dataset) error {
	const hardQueries, tries = 4, 40
	t := &table.Table{
		Name: "threads", Title: fmt.Sprintf("%d threads on one query, filtering included", b.threads),
		Note: "The serial share is the one with which Amdahl's law gives the speed-up, so it includes the work that threads repeat. " +
			"The projection assumes that it stays the same.",
		Columns: []string{"data", "query", "one thread", "all threads", "speed-up", "serial share", fmt.Sprintf("speed-up projected to %d cores", b.cores)},
	}
	var speedUps []float64
	for _, d := range sets {
		bySize := slices.Clone(d.queries)
		slices.SortStableFunc(bySize, func(p, q *graph.Pattern) int { return p.Order() - q.Order() })
		before := len(speedUps)
		for _, p := range spread(bySize[len(bySize)/3:], tries) {
			one, all, err := b.timeThreads(ctx, d, p)
			if err != nil {
				return err
			}
			if all == 0 {
				continue
			}
			t.Add(append([]table.Cell{table.Text(d.name), table.Text(p.Name()), table.Seconds(one), table.Seconds(all)}, b.projection(one/all)...)...)
			if speedUps = append(speedUps, one/all); len(speedUps)-before == hardQueries {
				break
			}
		}
	}
	if len(speedUps) > 0 {
		none := table.Seconds(math.NaN())
		t.Add(append([]table.Cell{table.Text("all"), table.Text("median"), none, none}, b.projection(quantile(speedUps, 0.5))...)...)
	}
	return b.show(t)
}

// timeThreads returns the seconds of one thread and of all, or zeros for a query that is too easy or too hard.
func (b *bench) timeThreads(ctx context.Context, d *dataset, p *graph.Pattern) (one, all float64, err error) {
	count := []string{"count", "-g", d.graphPath(), d.queryPaths(p)[0], "--timeout", b.limit.String(), "--threads"}
	alone, _, err := b.ours(ctx, 0, append(count, "1")...)
	if err != nil || alone[0].Count == nil || alone[0].Seconds < b.limit.Seconds()/4 {
		return 0, 0, err
	}
	together, _, err := b.ours(ctx, 0, append(count, strconv.Itoa(b.threads))...)
	if err != nil {
		return 0, 0, err
	}
	if together[0].Count != nil && *together[0].Count != *alone[0].Count {
		return 0, 0, fmt.Errorf("%s %s: one thread counts %s, and %d count %s", d.name, p.Name(), *alone[0].Count, b.threads, *together[0].Count)
	}
	return alone[0].Seconds, together[0].Seconds, nil
}

func (b *bench) projection(speedUp float64) []table.Cell {
	each := 1 / float64(b.threads)
	serial := min(1, max(0, (1/speedUp-each)/(1-each)))
	return []table.Cell{table.Number(speedUp), table.Percent(serial), table.Number(1 / (serial + (1-serial)/float64(b.cores)))}
}
