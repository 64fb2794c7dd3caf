//go:build unix

package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/files/safefile"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/render/table"
)

// compareSCOPE times whole processes on DBLP without labels, for each connected pattern of 3 to 5 vertices.
func (b *bench) compareSCOPE(ctx context.Context, _ []*dataset) error {
	if b.scope == "" {
		return nil
	}
	dir, err := os.MkdirTemp("", "bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	files := scopeFiles(dir)
	if err := b.prepareForSCOPE(ctx, files); err != nil {
		return err
	}
	t := &table.Table{
		Name: "scope", Title: fmt.Sprintf("Whole processes beside SCOPE on DBLP without labels, one thread; an unfinished one counts as %v", b.scopeLimit),
		Note: "Both read the same edge list. \"Prepared\" is SCOPE's batch mode after its preprocessor has reordered the graph " +
			"and indexed its triangles, which is not timed; we prepare nothing.",
		Columns: []string{"edges", "subgraphs", "SCOPE agrees", "SCOPE", "prepared", "ours", "ratio", "ratio to prepared"},
	}
	var ratios [2][]float64
	for _, p := range slices.Concat(connectedPatterns(3), connectedPatterns(4), connectedPatterns(5)) {
		fmt.Fprintf(os.Stderr, "timing SCOPE on %s\n", p.Name())
		if err := os.WriteFile(files.path("pattern"), edgeLines(p), 0o600); err != nil {
			return err
		}
		lines, ours, err := b.ours(ctx, b.scopeLimit, "count", "-g", files.path("edges"), files.path("pattern"), "--distinct", "--threads", "1")
		if err != nil {
			return err
		}
		if len(lines) == 0 {
			return fmt.Errorf("%s: we did not finish within %v", p.Name(), b.scopeLimit)
		}
		count, seconds, err := b.runSCOPE(ctx, files, p)
		if err != nil {
			return err
		}
		agrees := "unfinished"
		if count != nil {
			if agrees = "yes"; count.String() != *lines[0].Count {
				return fmt.Errorf("%s: SCOPE counts %s, and we count %s", p.Name(), count, *lines[0].Count)
			}
		}
		row := []table.Cell{
			table.Text(p.Name()), table.Text(*lines[0].Count), table.Text(agrees),
			table.Seconds(seconds[0]), table.Seconds(seconds[1]), table.Seconds(ours.seconds),
		}
		for way, theirs := range seconds {
			ratios[way], row = append(ratios[way], theirs/ours.seconds), append(row, table.Number(theirs/ours.seconds))
		}
		t.Add(row...)
	}
	summarise := func(name string, summary func([]float64) float64) {
		blank := table.Text("")
		t.Add(table.Text(name), blank, blank, blank, blank, blank, table.Number(summary(ratios[0])), table.Number(summary(ratios[1])))
	}
	summarise("least", slices.Min)
	summarise("geometric mean", func(values []float64) float64 { return stat.GeometricMean(values, nil) })
	return b.show(t)
}

// scopeFiles is the folder of the converted inputs.
type scopeFiles string

func (f scopeFiles) path(name string) string { return filepath.Join(string(f), name+".txt") }

// prepareForSCOPE writes the same edge list for both programs; SCOPE's begins with the sizes.
func (b *bench) prepareForSCOPE(ctx context.Context, files scopeFiles) error {
	g, _, err := datasets.ReadGraph(ctx, filepath.Join(b.data, "dblp-benchmark", "dblp-benchmark.graph"), datasets.Options{})
	if err != nil {
		return err
	}
	var edges []byte
	for e := range g.Edges() {
		edges = fmt.Appendf(edges, "%d %d\n", e.From, e.To)
	}
	if err := os.WriteFile(files.path("edges"), edges, 0o600); err != nil {
		return err
	}
	if err := os.WriteFile(files.path("sized"), fmt.Appendf(nil, "%d %d\n%s", g.Order(), g.Size(), edges), 0o600); err != nil {
		return err
	}
	_, err = execute(ctx, 0, "", filepath.Join(filepath.Dir(b.scope), "preprocess.out"), files.path("sized"), files.path("reordered"), files.path("triangles"))
	return err
}

// runSCOPE returns SCOPE's number of subgraphs, or nil if it did not finish, and its times without and with preparation.
func (b *bench) runSCOPE(ctx context.Context, files scopeFiles, p *graph.Pattern) (count *big.Int, seconds [2]float64, err error) {
	// SCOPE counts, for each data vertex, the subgraphs in which it plays a given pattern vertex. Vertex 0 has the highest degree.
	query := fmt.Appendf(nil, "%d %d\n%s1 0\n", p.Order(), len(p.Edges()), edgeLines(p))
	queries, results := filepath.Join(string(files), "queries"), filepath.Join(string(files), "results")
	queryPath := filepath.Join(queries, "0.txt")
	if err := errors.Join(os.RemoveAll(results), os.Mkdir(results, 0o700), safefile.WriteBytes(queryPath, query)); err != nil {
		return nil, seconds, err
	}
	// With the index, SCOPE's counts are right only in its batch mode.
	plain := []string{"-q", queryPath, "-d", files.path("sized")}
	prepared := []string{"-q", queries, "-d", files.path("reordered"), "-t", files.path("triangles"), "-b", "-share"}
	// Writing each vertex's count takes time that we do not spend, so the timed runs write nothing.
	for way, arguments := range [][]string{plain, prepared} {
		run, err := execute(ctx, b.scopeLimit, "", b.scope, arguments...)
		if err != nil {
			return nil, seconds, err
		}
		seconds[way] = run.seconds
	}
	if checked, err := execute(ctx, b.scopeLimit, "", b.scope, append(prepared, "-r", results+"/")...); err != nil || checked.timedOut {
		return nil, seconds, err
	}
	if count, err = sumOfLines(filepath.Join(results, "0.txt")); err != nil {
		return nil, seconds, err
	}
	return count.Quo(count, big.NewInt(int64(orbitOfFirst(p)))), seconds, nil
}

func sumOfLines(path string) (*big.Int, error) {
	text, err := os.ReadFile(path)
	sum := new(big.Int)
	for field := range bytes.FieldsSeq(text) {
		n, ok := new(big.Int).SetString(string(field), 10)
		if !ok {
			return nil, fmt.Errorf("SCOPE wrote %q for a count", field)
		}
		sum.Add(sum, n)
	}
	return sum, err
}

func edgeLines(p *graph.Pattern) (text []byte) {
	for _, e := range p.Edges() {
		text = fmt.Appendf(text, "%d %d\n", e.From, e.To)
	}
	return text
}

// connectedPatterns returns each connected pattern once, by number of edges, named by them and with descending degrees.
func connectedPatterns(order int) (patterns []*graph.Pattern) {
	var pairs []graph.PatternEdge
	for u := range order {
		for v := u + 1; v < order; v++ {
			pairs = append(pairs, graph.PatternEdge{From: u, To: v})
		}
	}
	for chosen := range 1 << len(pairs) {
		var edges []graph.PatternEdge
		degrees := make([]int, order)
		for i, e := range pairs {
			if chosen>>i&1 != 0 {
				edges = append(edges, e)
				degrees[e.From]++
				degrees[e.To]++
			}
		}
		name := strings.Join(list.Map(edges, func(e graph.PatternEdge) string { return fmt.Sprintf("%d%d", e.From, e.To) }), " ")
		p, err := graph.NewPattern(name, false, make([]graph.PatternVertex, order), edges)
		if err == nil && slices.IsSortedFunc(degrees, func(a, b int) int { return b - a }) { // the error is for a disconnected one
			patterns = append(patterns, p)
		}
	}
	slices.SortStableFunc(patterns, func(p, q *graph.Pattern) int { return len(p.Edges()) - len(q.Edges()) })
	return datasets.Distinct(patterns)
}

// orbitOfFirst returns the number of vertices that p's symmetries map vertex 0 onto.
func orbitOfFirst(p *graph.Pattern) (size int) {
	var marked []*graph.Pattern
	for u := range p.Order() {
		vertices := slices.Clone(p.Vertices())
		vertices[u].Label = "marked"
		q, _ := graph.NewPattern("", false, vertices, p.Edges()) // as valid as p
		marked = append(marked, q)
	}
	return len(list.Where(datasets.Shapes(marked), func(first int) bool { return first == 0 }))
}
