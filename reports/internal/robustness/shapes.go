package robustness

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/internal/shape"
	"github.com/countercheck/countercheck/reports/internal/page"
)

// shapesOf gives each test query of a data set the name of the first one that is isomorphic to it.
func (r study) shapesOf(dataset string) map[string]string {
	queries := list.Where(r.Queries, func(q records.Query) bool { return q.Dataset == dataset && wellFormed(q) })
	firsts := shape.Group(list.Map(queries, func(q records.Query) shape.Query {
		return shape.Query{Directed: q.Directed, Labels: q.Labels, Edges: list.Map(q.Edges, func(e records.QueryEdge) shape.Edge { return shape.Edge(e) })}
	}))
	shapes := map[string]string{}
	for i, first := range firsts {
		shapes[queries[i].Name] = queries[first].Name
	}
	return shapes
}

func wellFormed(q records.Query) bool {
	outside := func(e records.QueryEdge) bool { return min(e.From, e.To) < 0 || max(e.From, e.To) >= len(q.Labels) }
	return len(q.Labels) > 0 && !slices.ContainsFunc(q.Edges, outside)
}

// shapeOf takes a query that the records do not describe for a shape of its own.
func (b *scoreboard) shapeOf(query string) string { return cmp.Or(b.shapes[query], query) }

func (r study) shapesTable() table.Table {
	t := table.Table{Name: "shapes", Columns: []string{"dataset", "query", "shape"}}
	for _, queries := range list.Groups(r.Queries, func(q records.Query) string { return q.Dataset }) {
		shapes := r.shapesOf(queries[0].Dataset)
		for _, q := range queries {
			t.Add(table.Text(q.Dataset), table.Text(q.Name), table.Text(cmp.Or(shapes[q.Name], q.Name)))
		}
	}
	return t
}

func (b *scoreboard) seeds() int {
	return len(list.Distinct(b.clean, func(t *records.Truth) uint64 { return t.Seed }))
}

func (b *scoreboard) testSplit(truths []*records.Truth) records.Split {
	return records.Split{
		Name:    records.TestSplit,
		Queries: len(list.Distinct(truths, func(t *records.Truth) string { return t.Query })),
		Shapes:  len(list.Distinct(truths, func(t *records.Truth) string { return b.shapeOf(t.Query) })),
	}
}

// splits has the test split alone where the records describe no other.
func (b *scoreboard) splits() []records.Split {
	if recorded := list.Where(b.records.Splits, func(s records.Split) bool { return s.Dataset == b.dataset }); len(recorded) > 0 {
		return recorded
	}
	return []records.Split{b.testSplit(b.clean)}
}

func (b *scoreboard) hasCopies() bool {
	return slices.ContainsFunc(b.splits(), func(s records.Split) bool { return s.Shapes < s.Queries })
}

func (b *scoreboard) splitText() string {
	return page.Listed(list.Map(b.splits(), func(s records.Split) string {
		return page.Counted(s.Queries, s.Name+" query", s.Name+" queries") + " of " + page.Counted(s.Shapes, "shape", "shapes")
	}))
}

// addSplits prints its table only where it says more than the number of queries does.
func (b *scoreboard) addSplits(p *page.Part) {
	t := table.Table{Name: page.NameOf("splits", b.dataset), Title: "Queries and shapes on " + b.dataset, Columns: []string{"split", "queries", "shapes"},
		Note: "Queries that differ only in the numbering of their vertices have one shape. results/shapes.csv names the shape of each test query."}
	for _, s := range list.Where(b.splits(), func(s records.Split) bool { return s.Queries > 0 }) {
		t.Add(table.Text(s.Name), table.Int(s.Queries), table.Int(s.Shapes))
	}
	if b.hasCopies() {
		p.PrintedTables = append(p.PrintedTables, t)
	} else {
		p.MoreTables = append(p.MoreTables, t)
	}
}

func (b *scoreboard) smallSample() []string {
	if len(b.clean) == 0 {
		return []string{fmt.Sprintf("%s has no test query with a true count on the clean graph.", b.named())}
	}
	var caveats []string
	if b.hasCopies() {
		caveats = append(caveats, fmt.Sprintf("Some queries of %s are copies of one another: it has %s. Each shape counts once, by the copy with the middle error.", b.named(), b.splitText()))
	}
	shapes := func(size int) int {
		return b.testSplit(list.Where(b.clean, func(t *records.Truth) bool { return t.Size == size })).Shapes
	}
	if size := slices.MinFunc(b.sizes, func(x, y int) int { return shapes(x) - shapes(y) }); shapes(size) < page.EnoughQueries {
		caveats = append(caveats, fmt.Sprintf("The sample is small: %s has only %s of %d vertices. Medians by size are rough, and 95th percentiles are close to maxima.",
			b.named(), page.Counted(shapes(size), "test shape", "test shapes"), size))
	}
	if b.testSplit(b.clean).Shapes == 1 {
		caveats = append(caveats, fmt.Sprintf("%s has one test shape, so there are no intervals and no tests.", b.named()))
	}
	if b.seeds() == 1 {
		text := b.named() + " ran with one seed, so intervals and tests cover the choice of queries but not the luck of training and attacks."
		if slices.ContainsFunc(b.trials(), b.retrained) {
			text += " In mode retrain harm cannot be told from that luck: give the config several seeds."
		}
		caveats = append(caveats, text)
	}
	return caveats
}
