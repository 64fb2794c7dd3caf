package suggest

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/list"
)

// configText collects a config's lines.
type configText struct{ strings.Builder }

func (t *configText) line(format string, arguments ...any) { fmt.Fprintf(t, format+"\n", arguments...) }

// key writes a key, with a comment beside it.
func (t *configText) key(name, value, comment string) {
	t.line("%-30s # %s", name+" = "+value, comment)
}

// datasetFiles are the keys that hold a user's text, which only the encoder quotes safely.
type datasetFiles struct {
	Name     string `toml:"name"`
	Graph    string `toml:"graph,omitempty"`
	Database string `toml:"database,omitempty"`
	Queries  string `toml:"queries,omitempty"`
	datasets.Options
}

func (c Request) config(s *suggestion) (string, error) {
	t := &configText{}
	t.line("# A first study of %s.", describeGraph(s.stats))
	t.line("# Paths are relative to this file. docs/config.md has every key.")
	t.line("name = %q", c.Name)
	t.key("seeds", "[1]", "use three or more for numbers that you publish")
	t.line("\n[[dataset]]")
	if err := c.writeFiles(t, s); err != nil {
		return "", err
	}
	if c.Semantics != graph.Mono {
		t.line("semantics = %q", c.Semantics)
	}
	s.writeQueries(t)
	if s.database {
		t.line("\n[index]")
		t.key("filters", `["none", "paper", "full"]`, "docs/search.md has more")
		t.key("budgets", "[1, 2, 5]", "random edges to add to each graph, to see what a stale index loses")
	} else {
		s.writeRobustness(t)
	}
	return t.String(), nil
}

func describeGraph(s *datasets.Summary) string {
	graphs, edges, labels := "a graph", "edges", "no vertex labels"
	if s.Graphs > 1 {
		graphs = fmt.Sprintf("%d graphs", s.Graphs)
	}
	if s.Directed {
		edges = "directed edges"
	}
	if s.VertexLabels > 1 {
		labels = fmt.Sprintf("%d vertex labels", s.VertexLabels)
	}
	if s.EdgeLabels > 1 {
		edges += fmt.Sprintf(" with %d labels,", s.EdgeLabels)
	}
	return fmt.Sprintf("%s with %d vertices, %d %s and %s", graphs, s.Vertices, s.Edges, edges, labels)
}

func (c Request) writeFiles(t *configText, s *suggestion) error {
	files := datasetFiles{Name: c.Name, Graph: c.Graph, Queries: c.Queries, Options: c.Read}
	if s.labelsAreNames {
		files.Options = withoutVertexLabels(c.Read)
	}
	if s.database {
		files.Graph, files.Database = "", c.Graph
	}
	for _, path := range []*string{&files.Graph, &files.Database, &files.Queries, &files.Labels} {
		var err error
		if *path, err = c.pathFromConfig(*path); err != nil {
			return err
		}
	}
	text, err := toml.Marshal(files)
	if err != nil {
		return err
	}
	for line := range strings.Lines(string(text)) {
		if !strings.HasSuffix(line, " = 0\n") { // omitempty keeps zeros
			t.WriteString(line)
		}
	}
	switch {
	case s.randomLabels > 0:
		t.key("random_labels", strconv.Itoa(s.randomLabels), "without labels this graph has too few different queries")
	case s.stats.VertexLabels == 1 && s.stats.EdgeLabels == 1 && s.given == 0 && !s.database:
		t.line("# Without labels, queries have few shapes and are slow to count. Name a file of")
		t.line("# \"id label\" lines, or draw labels at random as the papers do:")
		t.line("# labels = \"labels.txt\"\n# random_labels = 20")
	}
	return nil
}

func (s *suggestion) writeQueries(t *configText) {
	switch {
	case s.given == 0:
		t.line("\n[dataset.sample]")
		t.key("sizes", tomlList("%d", s.sizes), "the queries' vertices; larger ones cost far more")
		t.key("per_size", strconv.Itoa(s.perSize), "queries of each size; more give steadier results")
	case s.kept < s.given:
		t.line("# A quick start with %d of your %d queries. Delete these two keys to use all.", s.kept, s.given)
		t.line("sizes = %s\nper_size = %d", tomlList("%d", s.sizes), s.perSize)
	}
}

func (s *suggestion) writeRobustness(t *configText) {
	t.line("\n[[counter]]")
	t.key("kind", `"lss"`, "a GNN that reads only the query")
	t.line("\n[[counter]]")
	if s.large {
		t.key("kind", `"wanderjoin"`, `it sees changed edges; so does "graph-aware", which is slow on this graph`)
	} else {
		t.key("kind", `"graph-aware"`, "it sees changed edges; for your own, see docs/your-counter.md")
	}
	t.line("\n[[attack]]")
	t.key("kind", `"adaptive"`, "it asks each counter, and adds, removes and rewires edges")
	t.key("asks", strconv.Itoa(s.asks), "estimates for each query; delete this for 1,000, which finds more")
	t.line("\n[robustness]")
	for _, reason := range s.leftOut {
		t.line("# %s", reason)
	}
	t.line("attacks = %s", tomlList("%q", s.attacks))
	t.key("budgets", fmt.Sprintf("[%d]", s.budget), "edges to change")
	if s.frozenOnly {
		t.key("scopes", `["query"]`, `each query gets its own edges; "workload" adds one set for all`)
		t.key("modes", `["frozen"]`, `keep the clean weights; "retrain" attacks ten times as many queries`)
	} else {
		t.key("scopes", `["workload", "query"]`, "one set of edges for all queries, and one for each")
		t.key("modes", `["retrain", "frozen"]`, "train again on the attacked counts, and keep the clean weights")
	}
	if s.testQueries > 0 {
		t.key("test_queries", strconv.Itoa(s.testQueries), "the other test queries are copies of these; delete this if you sample more")
	}
	t.key("truth_steps", strconv.Itoa(s.truthSteps), "beyond these a true count is estimated, and marked so")
	t.key("attack_steps", strconv.Itoa(s.attackSteps), "beyond these an attack samples; delete both for the larger defaults")
}

func tomlList[Item int | string](format string, items []Item) string {
	return "[" + strings.Join(list.Map(items, func(item Item) string { return fmt.Sprintf(format, item) }), ", ") + "]"
}
