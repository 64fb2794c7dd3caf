// Package suggest writes the config of a first study. A graph's size, density, labels
// and directions decide its queries, attacks and budgets, so that it is quick to run.
package suggest

import (
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/matching"
)

// Request is harness.SuggestOptions.
type Request struct {
	Name, Config   string
	Graph, Queries string
	Read           datasets.Options
	Semantics      graph.Semantics
}

// Text returns the table of the study that suits the request, and the whole config.
func (c Request) Text(ctx context.Context, noticef func(string, ...any)) (study, config string, err error) {
	s, err := c.suggest(ctx, noticef)
	if err != nil {
		return "", "", err
	}
	if study = "robustness"; s.database {
		study = "index"
	}
	config, err = c.config(s)
	return study, config, err
}

// suggestion is the first study for a graph or a database.
type suggestion struct {
	scale
	stats    *datasets.Summary
	database bool
	// labelsAreNames is set where each vertex has its own label, which the study then drops.
	labelsAreNames bool
	// randomLabels is set where only such labels give enough different queries.
	randomLabels int
	// given is the number of the user's own queries, and kept how many of them the study takes.
	given, kept int
	// testQueries, if not 0, leaves the copies among the test queries out.
	testQueries int
	attacks     []string
	leftOut     []string // why the other attacks cannot work
	budget      int
}

// scale is how much a study asks.
type scale struct {
	sizes                   []int
	perSize                 int
	truthSteps, attackSteps int
	// asks is how often the adaptive attack may ask a counter about one query.
	asks int
	// frozenOnly saves attacking the training queries, which are nine in ten.
	frozenOnly bool
	// large says that queries have so many candidates that the graph-aware counter would take most of the time.
	large bool
}

// scaleFor weighs the two things that make counting slow: how many ways there are to extend a
// match by a vertex, and how many edges can play a query edge. Labels thin out both.
func scaleFor(g *graph.Graph) scale {
	var sameLabel, degrees, squares float64
	for l := range graph.Label(g.VertexLabels().Len()) {
		share := float64(len(g.WithLabel(l))) / float64(g.Order())
		sameLabel += share * share
	}
	var sameEdge float64
	for l := range graph.Label(g.EdgeLabels().Len()) {
		share := float64(g.EdgesWithLabel(l)) / float64(g.Size())
		sameEdge += share * share
	}
	if g.Directed() {
		sameEdge /= 2
	}
	for v := range graph.Vertex(g.Order()) {
		degree := float64(g.Degree(v))
		degrees, squares = degrees+degree, squares+degree*degree
	}
	branching := squares / degrees * sameLabel * sameEdge
	candidates := float64(g.Size()) * sameLabel * sameLabel * sameEdge

	s := scale{sizes: []int{4, 8, 16}, perSize: 100, truthSteps: 50_000_000, attackSteps: 10_000_000, asks: 100}
	crowded, large := branching > 4, candidates > 10_000 || g.Size() > 1_000_000
	switch {
	case crowded && large || branching > 100:
		s.sizes, s.perSize = []int{4, 5, 6}, 50
	case crowded:
		s.sizes = []int{4, 6, 8}
	case large:
		s.sizes, s.perSize = []int{4, 6, 8}, 50
	}
	s.frozenOnly, s.large = crowded || large, large
	if large {
		s.asks = 30
	}
	return s
}

// fitSizes returns sizes that a graph with this largest component has room for, and where it can, variety.
func fitSizes(sizes []int, component int) []int {
	for _, choice := range [][]int{sizes, {4, 6, 8}} {
		if 2*slices.Max(choice) <= component {
			return choice
		}
	}
	largest := min(component, 5)
	return slices.DeleteFunc([]int{largest - 2, largest - 1, largest}, func(size int) bool { return size < 2 })
}

func (c Request) suggest(ctx context.Context, noticef func(string, ...any)) (_ *suggestion, err error) {
	var queries []*graph.Pattern
	var ownSplit []datasets.Split
	var queryNotices []datasets.Notice
	if c.Queries != "" {
		if queries, ownSplit, queryNotices, err = datasets.ReadSplitQueries(ctx, []string{c.Queries}, c.Read); err != nil {
			return nil, err
		}
	}
	stats, g, notices, err := datasets.Summarize(ctx, c.Graph, c.Read, queries)
	if err != nil {
		return nil, err
	}
	for _, n := range slices.Concat(queryNotices, notices) {
		noticef("%s", n)
	}
	if stats.Edges == 0 {
		return nil, fmt.Errorf("%s: there are no edges, so there is nothing to count", c.Graph)
	}
	s := &suggestion{stats: stats, given: len(queries), kept: len(queries)}
	if info, err := os.Stat(c.Graph); stats.Graphs > 1 || err == nil && info.IsDir() && stats.Format != datasets.TU && stats.Format != datasets.Triples {
		s.database, s.scale = true, databaseScale(stats)
		return s, nil
	}
	if s.labelsAreNames = queries == nil && c.Read.VertexLabel == "" && c.Read.RandomLabels == 0 && g.Order() >= 10 && stats.VertexLabels == g.Order(); s.labelsAreNames {
		noticef("the study leaves the vertex labels out, since each query would have just one match")
		c.Read = withoutVertexLabels(c.Read)
		if s.stats, g, _, err = datasets.Summarize(ctx, c.Graph, c.Read, nil); err != nil {
			return nil, err
		}
	}
	s.scale = scaleFor(g)
	if queries != nil {
		err = s.selectFrom(queries, ownSplit, c.Queries)
	} else {
		g, err = c.planSample(ctx, s, g)
	}
	if err != nil {
		return nil, err
	}
	return s, s.chooseAttacks(ctx, g)
}

func withoutVertexLabels(o datasets.Options) datasets.Options {
	o.Labels, o.VertexLabel = "", "none"
	return o
}

func databaseScale(stats *datasets.Summary) scale {
	sizes := []int{4, 8, 16}
	if stats.MeanDegree > 6 { // verifying large queries in dense graphs can take exponential time
		sizes = []int{4, 5, 6}
	}
	return scale{sizes: fitSizes(sizes, stats.LargestComponent), perSize: 30}
}

// selectFrom keeps those of the user's queries that are no larger than sampled ones would be, if they make a study.
func (s *suggestion) selectFrom(queries []*graph.Pattern, ownSplit []datasets.Split, path string) error {
	if ownSplit != nil && !slices.Contains(ownSplit, datasets.Train) {
		return fmt.Errorf("%s: a first study trains its counters, and none of these queries is for training; "+
			"docs/config.md shows how to test a trained one", path)
	}
	if ownSplit == nil && !canSplit(queries) {
		return fmt.Errorf("%s: a study needs at least three different queries of one size; leave it out to have queries sampled", path)
	}
	largest, usable := slices.Max(s.sizes), false
	s.sizes, s.kept = nil, 0
	for _, same := range list.SortedGroups(queries, (*graph.Pattern).Order) {
		size := same[0].Order()
		if size > largest && usable {
			break
		}
		if ownSplit == nil {
			usable = usable || canSplit(same)
		} else {
			usable = hasUpTo(size, queries, ownSplit, datasets.Train) && hasUpTo(size, queries, ownSplit, datasets.Test)
		}
		s.sizes, s.kept = append(s.sizes, size), s.kept+min(s.perSize, len(same))
	}
	return nil
}

// hasUpTo reports whether the split has a query of at most this size.
func hasUpTo(size int, queries []*graph.Pattern, splits []datasets.Split, split datasets.Split) bool {
	for i, p := range queries {
		if splits[i] == split && p.Order() <= size {
			return true
		}
	}
	return false
}

// planSample draws the queries that the run will, to see that they make a study. It returns the graph that the run will read.
func (c Request) planSample(ctx context.Context, s *suggestion, g *graph.Graph) (*graph.Graph, error) {
	s.sizes, s.perSize = fitSizes(s.sizes, s.stats.LargestComponent), min(s.perSize, max(20, g.Size()))
	sample := datasets.DefaultSampleOptions()
	sample.Sizes, sample.PerSize = s.sizes, s.perSize
	if unlabelled(g) {
		s.truthSteps = matching.DefaultTruthSteps // those of the trial
	}
	for wanted, fallback := sample, []int{4, 20}; ; fallback = fallback[1:] {
		var err error
		if sample.Sizes, err = SizesThatFinish(ctx, g, wanted, c.Semantics); err != nil {
			return nil, err
		}
		s.sizes = sample.Sizes
		queries, _, err := datasets.Sample(ctx, g, sample)
		if err != nil || canSplit(queries) {
			if err == nil && unlabelled(g) && s.frozenOnly {
				s.testQueries = testShapes(queries)
			}
			return g, err
		}
		o := c.Read
		if len(fallback) == 0 || s.stats.VertexLabels > 1 || o.Labels != "" || o.VertexLabel != "" && !s.labelsAreNames || o.RandomLabels > 0 {
			return nil, fmt.Errorf("%s: the graph is too small or too regular for a study, which needs three different queries of one size; "+
				"count and attack work on it", c.Graph)
		}
		o.RandomLabels, s.randomLabels = fallback[0], fallback[0]
		if g, _, err = datasets.ReadGraph(ctx, c.Graph, o); err != nil {
			return nil, err
		}
	}
}

// canSplit reports whether the study's default split leaves queries to train on and to test on.
func canSplit(queries []*graph.Pattern) bool {
	splits := datasets.AssignSplits(queries, 1)
	return slices.Contains(splits, datasets.Train) && slices.Contains(splits, datasets.Test)
}

// testShapes returns the number of different test queries under the study's default split.
func testShapes(queries []*graph.Pattern) (shapes int) {
	splits := datasets.AssignSplits(queries, 1)
	for i, first := range datasets.Shapes(queries) {
		if first == i && splits[i] == datasets.Test {
			shapes++
		}
	}
	return shapes
}

// chooseAttacks keeps the paper's attacks that can add an edge, the adaptive one, and a budget that is small beside the graph.
func (s *suggestion) chooseAttacks(ctx context.Context, g *graph.Graph) error {
	s.budget = max(1, min(10, g.Size()/10))
	s.attacks = []string{"random"}
	large := g.Size() > 100_000 // a trial would be slow, so it is made only where there is doubt
	for _, a := range []struct {
		name  string
		doubt bool
	}{{"gelling", g.Directed()}, {"nettack", s.stats.VertexLabels == 1}} {
		if !large || a.doubt {
			attack, err := attacks.Lookup(a.name)
			if err != nil {
				return err
			}
			trial, err := attacks.Run(ctx, attack, g, nil, attacks.Options{K: 1, Seed: 1})
			if err != nil {
				return err
			}
			if len(trial.Edges) == 0 {
				s.leftOut = append(s.leftOut, fmt.Sprintf("No %s: %s.", a.name, trial.Shortfall))
				continue
			}
		}
		s.attacks = append(s.attacks, a.name)
	}
	s.attacks = append(s.attacks, "topksub", "adaptive")
	return nil
}
