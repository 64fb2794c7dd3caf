package attacks

import (
	"math/big"
	"testing"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
	"github.com/countercheck/countercheck/matching"
)

// Three routes to one number, on queries far beyond brute force: pinned
// relaxed counts, a recount of the added edges, and a count from scratch.
func TestGainsRecountsAndCountsAgreeOnYeast(t *testing.T) {
	g, _, err := datasets.ReadGraph(t.Context(), testkit.Data(t, "yeast", "yeast.graph"), datasets.Options{})
	if err != nil {
		t.Fatal(err)
	}
	queries, _, err := datasets.ReadQueries(t.Context(), []string{testkit.Data(t, "yeast", "queries")}, datasets.Options{})
	if err != nil {
		t.Fatal(err)
	}
	compared := 0
	for i := 0; i < len(queries); i += 75 {
		p, o := queries[i], matching.TruthOptions{Steps: 1e7, Effort: 0.1}
		truth := func(g *graph.Graph) matching.Estimation {
			e, err := matching.Truth(t.Context(), g, p, o)
			if err != nil {
				t.Fatal(err)
			}
			return e
		}
		result := mustRun(t, greedy{}, g, []*graph.Pattern{p}, Options{K: 3, Steps: 2e7})
		attacked := mustApply(t, result, g)
		clean, fromScratch := truth(g), truth(attacked)
		o.Clean = &clean
		recounted := truth(attacked)
		if result.Estimated || fromScratch.Exact == nil || recounted.Exact == nil {
			continue
		}
		sum := new(big.Int).Set(clean.Exact)
		for _, a := range result.Edges {
			sum.Add(sum, a.Exact)
		}
		if compared++; sum.Cmp(fromScratch.Exact) != 0 || sum.Cmp(recounted.Exact) != 0 {
			t.Errorf("%s: gains give %v, recounting %v, counting %v", p.Name(), sum, recounted.Exact, fromScratch.Exact)
		}
	}
	if compared < 12 {
		t.Errorf("only %d queries were exact by all routes", compared)
	}
}
