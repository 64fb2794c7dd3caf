package graphlet

import (
	"fmt"
	"testing"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func readPublic(tb testing.TB, name string) *graph.Graph {
	tb.Helper()
	g, _, err := datasets.ReadGraph(tb.Context(), testkit.Data(tb, name, name+".graph"), datasets.Options{})
	if err != nil {
		tb.Fatal(err)
	}
	return g
}

func BenchmarkPatterns(b *testing.B) {
	for _, name := range []string{"dblp-benchmark", "human"} {
		b.Run(name, func(b *testing.B) {
			g := readPublic(b, name)
			for order := 3; order <= 6; order++ {
				for _, p := range connected(order) {
					edges := ""
					for _, e := range p.Edges() {
						edges += fmt.Sprintf("-%d%d", e.To, e.From)
					}
					b.Run(fmt.Sprint(order, edges), func(b *testing.B) { benchmarkCount(b, g, p) })
				}
			}
		})
	}
}

func benchmarkCount(b *testing.B, g *graph.Graph, p *graph.Pattern) {
	for b.Loop() {
		count, steps, err := newPlan(g, p, graph.Mono).Count(b.Context(), Limits{})
		if err != nil || count.Sign() <= 0 {
			b.Fatal(count, err)
		}
		b.ReportMetric(float64(steps), "steps")
	}
}
