package offline

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/big"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/harness/internal/study"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
)

// Export writes the cases of a study.
type Export struct {
	// Dir is an empty folder. Layout is one of Layouts.
	Dir, Layout string
	// Keep chooses the attacked cases. The clean ones are always written.
	Keep    func(records.Case) bool
	Noticef func(format string, args ...any)

	layout            layout
	edges             changedEdges
	cases             table.Table
	written           map[string]bool
	attacks, counters stemsByName
}

// source is a data set that is being exported.
type source struct {
	*study.Dataset
	stem     string
	writer   *datasets.Writer
	patterns map[string]*graph.Pattern
	stems    map[string]string // by query name
	graphs   map[string]string // files, by changedEdges.graphOf
	// leftOut lists cases by the reason why they have no query file.
	leftOut    map[string][]string
	embeddings map[[sha256.Size]byte][][]float32
}

// Write writes graphs, queries, true counts and cases.csv, which lists them all.
func (e *Export) Write(ctx context.Context, r *records.Robustness, sets []*study.Dataset) error {
	e.layout, e.edges, e.written = layouts[e.Layout], indexEdges(r), map[string]bool{}
	e.cases.Columns = []string{
		"dataset", "query", "size", "split", "attack", "budget", "scope", "seed",
		"graph_file", "added_edges", "query_file", "truth", "truth_exact", "truth_low", "truth_high", "estimate",
		"against", "clean_graph_file", "changes",
	}
	e.attacks, e.counters = newStems(), newStems()
	stems := fileNames{}
	for _, data := range sets {
		s, err := e.open(data, stems.next(data.Name))
		if err != nil {
			return err
		}
		var bounded, skipped []string
		for _, truth := range r.Truths {
			if truth.Dataset != data.Name || truth.Attack != records.Clean && !e.Keep(truth.Case) {
				continue
			}
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := e.writeCase(ctx, s, truth); err != nil {
				return fmt.Errorf("query %s on %s: %w", truth.Query, study.Describe(truth.Case), err)
			}
			if truth.BoundOnly {
				bounded = append(bounded, truth.Query+" on "+study.Describe(truth.Case))
			} else if e.Layout == "lss" && skippedByLSS(truth) {
				skipped = append(skipped, truth.Query+" on "+study.Describe(truth.Case))
			}
		}
		for _, reason := range slices.Sorted(maps.Keys(s.leftOut)) {
			e.Noticef("%s, so these cases have no query file: %s", reason, listSome(s.leftOut[reason], "; "))
		}
		if len(skipped) > 0 {
			e.Noticef("LSS skips counts of 0 and from 1e20 unless you change lower_card and upper_card in its QuerySampler.py, "+
				"and score takes a missing estimate for a failure: %s", listSome(skipped, "; "))
		}
		if len(bounded) > 0 {
			e.Noticef("only a bound on the count is known, so these cases have no truth: %s", listSome(bounded, "; "))
		}
	}
	return e.file("cases.csv", text(string(e.cases.CSV())))
}

func (e *Export) open(data *study.Dataset, stem string) (*source, error) {
	writer, err := datasets.NewWriter(datasets.GCARE, data.Graph, data.Queries)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", data.Name, err)
	}
	s := &source{data, stem, writer, map[string]*graph.Pattern{}, map[string]string{}, map[string]string{}, map[string][]string{}, map[[sha256.Size]byte][][]float32{}}
	names := fileNames{}
	for _, p := range data.Queries {
		s.patterns[p.Name()], s.stems[p.Name()] = p, names.next(strings.TrimSuffix(p.Name(), ".graph"))
	}
	if e.Layout == "lss" {
		writer.CloseGaps(data.Queries)
	}
	if e.Layout == "lss" && data.Semantics != graph.Homo {
		e.Noticef("give LSS --matching iso: without it, it looks for counts of homomorphisms")
	}
	switch {
	case e.Layout == "gcare" && data.Semantics != graph.Homo:
		e.Noticef("G-CARE counts homomorphisms, but the truths of %s are %s counts; set semantics = \"homo\" to judge it", data.Name, data.Semantics)
	case e.Layout == "lss" && data.Graph.Directed():
		e.Noticef("LSS drops the directions of edges, which the truths of %s respect", data.Name)
	}
	if shapes := len(data.DistinctQueries()); shapes < len(data.Queries) {
		e.Noticef("the %d queries of %s have %d different shapes; all are exported, and copies share their split", len(data.Queries), data.Name, shapes)
	}
	if writer.Renumbers() {
		e.Noticef("the format needs other numbers for some ids or labels; %s-key.tsv translates them", stem)
		return s, e.file(stem+"-key.tsv", writer.WriteKey)
	}
	return s, nil
}

func (e *Export) writeCase(ctx context.Context, s *source, truth records.Truth) error {
	pattern := s.patterns[truth.Query]
	if pattern == nil {
		return errors.New("the data set has no such query")
	}
	variant := s.stem
	if truth.Attack != records.Clean {
		variant = fmt.Sprintf("%s-%s-k%d-%s-seed%d", s.stem, e.attacks.of(truth.Attack), truth.Budget, fileNames{}.next(truth.Scope), truth.Seed)
	}
	if truth.Against != "" {
		variant += "-against-" + e.counters.of(truth.Against)
	}
	queryFile := path.Join(fmt.Sprintf("%s_%d", fileNames{}.next(truth.Split), truth.Size), s.stems[truth.Query]+".txt")
	attacked, err := withChanges(s.Graph, e.edges.of(truth.Case))
	if err != nil {
		return err
	}
	files, err := e.writeGraph(s, attacked, truth, variant, queryFile)
	if err != nil {
		return err
	}
	trouble := s.writer.Misreads(attacked)(pattern)
	if e.Layout == "lss" {
		loaded := attacked
		if _, own := e.edges[truth.Case]; own {
			loaded = s.Graph
		}
		if err := e.writeEmbeddings(ctx, s, variant, loaded); err != nil {
			return err
		}
		trouble = stopsLSS(loaded, pattern, truth)
	}
	queryPath := e.layout.query(s.Semantics, s.stem, variant, queryFile)
	if trouble != "" {
		queryPath, s.leftOut[trouble] = "", append(s.leftOut[trouble], truth.Query+" on "+study.Describe(truth.Case))
	} else if err := e.file(queryPath, func(w io.Writer) error { return s.writer.WriteQueries(w, pattern) }); err != nil {
		return err
	}
	row := []table.Cell{
		table.Text(truth.Dataset), table.Text(truth.Query), table.Int(truth.Size), table.Text(truth.Split),
		table.Text(truth.Attack), table.Int(truth.Budget), table.Text(truth.Scope), table.Int(truth.Seed),
		table.Text(files.graph), table.Text(files.added), table.Text(queryPath),
	}
	e.cases.Add(append(append(row, truthCells(truth)...), table.Cell{}, table.Text(truth.Against), table.Text(files.clean), table.Text(files.changes))...)
	if trouble != "" || e.layout.truth == nil {
		return nil
	}
	return e.file(e.layout.truth(s.Semantics, variant, queryFile), text(wholeCount(truth)+"\n"))
}

// graphFiles give a case's graph: whole, or with edges to add, or as the clean graph with changes. The last
// leaves graph empty, so that a script which knows only the first two fails and cannot read a wrong graph.
type graphFiles struct{ graph, added, clean, changes string }

// writeGraph gives whole graphs in query scope only to test queries: one for each training query would fill a disk.
func (e *Export) writeGraph(s *source, attacked *graph.Graph, truth records.Truth, variant, queryFile string) (graphFiles, error) {
	write := func(file string, g *graph.Graph) error {
		return e.file(file, func(w io.Writer) error { return s.writer.WriteGraph(w, g) })
	}
	file, key := e.layout.graph(variant), e.edges.graphOf(truth.Case)
	if _, own := e.edges[truth.Case]; !own {
		s.graphs[key] = file
		return graphFiles{graph: file}, write(file, attacked)
	}
	if err := write(file, s.Graph); err != nil {
		return graphFiles{}, err
	}
	if s.graphs[key] == "" && truth.Split == records.TestSplit {
		s.graphs[key] = e.layout.ownGraph(variant, queryFile)
	}
	if whole := s.graphs[key]; whole != "" {
		return graphFiles{graph: whole}, write(whole, attacked)
	}
	changes := attacked.Changes()
	if slices.ContainsFunc(changes, func(c graph.Change) bool { return c.Remove }) {
		files := graphFiles{clean: file, changes: path.Join("changes", variant, queryFile)}
		return files, e.file(files.changes, func(w io.Writer) error { return datasets.WriteChanges(w, attacked, changes) })
	}
	files, edges := graphFiles{graph: file, added: path.Join("added", variant, queryFile)}, list.Map(changes, func(c graph.Change) graph.Edge { return c.Edge })
	return files, e.file(files.added, func(w io.Writer) error { return datasets.WriteEdges(w, attacked, edges) })
}

func withChanges(g *graph.Graph, changed []records.AddedEdge) (*graph.Graph, error) {
	edges := make([]attacks.Addition, len(changed))
	for i, e := range changed {
		from, knowsFrom := g.Lookup(e.U)
		to, knowsTo := g.Lookup(e.V)
		if !knowsFrom || !knowsTo {
			return nil, fmt.Errorf("the graph lacks an end of the changed edge %s-%s", e.U, e.V)
		}
		edges[i] = attacks.Addition{From: from, To: to, Label: e.Label, Remove: e.Remove}
	}
	return attacks.Result{Edges: edges}.Apply(g)
}

func truthCells(t records.Truth) []table.Cell {
	exact := table.Text(strconv.FormatBool(t.Exact != nil))
	switch {
	case t.Exact != nil:
		return []table.Cell{table.Digits(t.Exact.String()), exact, {}, {}}
	case t.BoundOnly:
		return []table.Cell{{}, exact, {}, table.Number(t.High)}
	}
	return []table.Cell{table.Number(t.Value), exact, table.Number(t.Low), table.Number(t.High)}
}

// wholeCount returns the truth as the plain integer that LSS parses.
func wholeCount(t records.Truth) string {
	if t.Exact != nil {
		return t.Exact.String()
	}
	return big.NewFloat(t.Value).Text('f', 0)
}

func text(s string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return err
	}
}

// file writes a file once, however many cases name it.
func (e *Export) file(name string, content func(io.Writer) error) error {
	if e.written[name] {
		return nil
	}
	e.written[name] = true
	var data bytes.Buffer
	if err := content(&data); err != nil {
		return err
	}
	target := filepath.Join(e.Dir, filepath.FromSlash(name))
	if err := os.MkdirAll(filepath.Dir(target), 0o777); err != nil {
		return err
	}
	return os.WriteFile(target, data.Bytes(), 0o666)
}
