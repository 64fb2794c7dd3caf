package matching

import (
	"errors"
	"slices"
	"testing"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/engine/sample"
	"github.com/countercheck/countercheck/internal/engine/space"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func read(t *testing.T, graphPath, queryPath string, o datasets.Options) (*graph.Graph, []*graph.Pattern) {
	t.Helper()
	g, _, err := datasets.ReadGraph(t.Context(), graphPath, o)
	if err != nil {
		t.Fatal(err)
	}
	queries, _, err := datasets.ReadQueries(t.Context(), []string{queryPath}, o)
	if err != nil {
		t.Fatal(err)
	}
	return g, queries
}

func readPublic(t *testing.T, name string) (*graph.Graph, []*graph.Pattern) {
	t.Helper()
	return read(t, testkit.Data(t, name, name+".graph"), testkit.Data(t, name, "queries"), datasets.Options{})
}

// The benchmark checks all counts that it finishes; this checks those that come quickly.
func TestCountsEqualThePublishedOnes(t *testing.T) {
	for _, c := range []struct {
		name           string
		every, atLeast int
	}{{"hprd", 1, 200}, {"yeast", 1, 1550}, {"wordnet", 12, 40}} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			g, queries := readPublic(t, c.name)
			published, err := testkit.PublishedCounts(testkit.Data(t, c.name))
			if err != nil {
				t.Fatal(err)
			}
			checked := 0
			for i := 0; i < len(queries); i += c.every {
				want, ok := published[queries[i].Name()]
				if !ok {
					continue
				}
				got, err := Count(t.Context(), g, queries[i], CountOptions{Steps: 1e7})
				if errors.Is(err, ErrBudget) {
					continue
				}
				if checked++; err != nil || got.String() != want {
					t.Errorf("%s: got %v (%v), want %s", queries[i].Name(), got, err, want)
				}
			}
			if checked < c.atLeast {
				t.Errorf("only %d counts finished; want %d", checked, c.atLeast)
			}
		})
	}
}

func TestDBLPCountsEqualTheIndependentOnes(t *testing.T) {
	g, queries := readPublic(t, "dblp-benchmark")
	rows := testkit.Expected(t, "dblp.tsv")
	if len(queries) != 1800 || len(rows) != 30 {
		t.Fatalf("%d queries and %d counts", len(queries), len(rows))
	}
	for _, row := range rows {
		p := queries[slices.IndexFunc(queries, func(p *graph.Pattern) bool { return p.Name() == row[0] })]
		if got := mustCount(t, g, p, CountOptions{}); got.String() != row[1] {
			t.Errorf("%s: got %v, want %s", row[0], got, row[1])
		}
	}
}

func TestMIVIACountsEqualTheIndependentOnes(t *testing.T) {
	for _, row := range testkit.Expected(t, "mivia.tsv") {
		stem := testkit.Data(t, "mivia", row[0])
		g, queries := read(t, stem+".grf", stem+".sub.grf", datasets.Options{Directed: true})
		for i, semantics := range []graph.Semantics{graph.Induced, graph.Mono, graph.Homo} {
			if i+1 == len(row) || row[i+1] == "" {
				break
			}
			if got := mustCount(t, g, queries[0], CountOptions{Semantics: semantics, Threads: 2}); got.String() != row[i+1] {
				t.Errorf("%s, %v: got %v, want %s", row[0], semantics, got, row[i+1])
			}
		}
	}
}

// Nothing is published for Human, so its counts are checked against themselves and against sampling alone.
func TestHumanCountsSurviveRenumberingAndLieInTheIntervals(t *testing.T) {
	g, queries := readPublic(t, "human")
	shuffled, shuffle := renumbered(t, testkit.Rand(1), g)
	compared, held := 0, 0
	for i := 0; i < len(queries); i += 2 {
		p := queries[i]
		count, err := Count(t.Context(), g, p, CountOptions{Steps: 3e6})
		if errors.Is(err, ErrBudget) {
			continue
		}
		if again := mustCount(t, shuffled, shuffle(p), CountOptions{}); err != nil || again.Cmp(count) != 0 {
			t.Errorf("%s: %v (%v), but %v after renumbering", p.Name(), count, err, again)
		}
		s, err := space.BuildQuotient(t.Context(), space.Bind(g, p), graph.Mono)
		if err != nil {
			t.Fatal(err)
		}
		estimate, err := sample.Estimate(t.Context(), s, sample.Options{Seed: uint64(i), Effort: 1})
		if err != nil {
			t.Fatal(err)
		}
		value, _ := count.Float64()
		if compared++; estimate.Low <= value && value <= estimate.High {
			held++
		}
	}
	t.Logf("%d of %d intervals hold the count", held, compared)
	if compared < 60 || held*100 < 90*compared {
		t.Errorf("%d of %d intervals hold the count", held, compared)
	}
}
