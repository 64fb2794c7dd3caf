//go:build unix

package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/internal/stats"
)

// estimateAll scores the estimator on the queries with published counts. FaSTest runs on Yeast alone.
func (b *bench) estimateAll(ctx context.Context, sets []*dataset) error {
	t := &table.Table{
		Name: "estimate", Title: "Estimates of the published counts, one thread",
		Columns: []string{"data", "method", "queries", "median q-error", "95th percentile", "maximum", "mean time", "sampled", "of those, interval holds"},
	}
	for _, d := range sets {
		queries := slices.DeleteFunc(slices.Clone(d.queries), func(p *graph.Pattern) bool { return d.published[p.Name()] == "" })
		if len(queries) == 0 {
			continue
		}
		fmt.Fprintf(os.Stderr, "estimating %s\n", d.name)
		lines, _, err := b.ours(ctx, 0, append([]string{"estimate", "-g", d.graphPath(), "--threads", "1"}, d.queryPaths(queries...)...)...)
		if err != nil {
			return err
		}
		t.Add(d.score("countercheck", lines)...)
		if b.fastest != "" && d.name == "yeast" {
			if lines, err = b.runFaSTest(ctx, d, queries); err != nil {
				return err
			}
			t.Add(d.score("FaSTest", lines)...)
		}
	}
	return b.show(t)
}

func (d *dataset) score(method string, lines []line) []table.Cell {
	var errors, seconds, held []float64
	for _, l := range lines {
		truth, _ := strconv.ParseFloat(d.published[l.Query], 64)
		errors, seconds = append(errors, stats.QError(truth, l.Estimate)), append(seconds, l.Seconds)
		if l.Count == nil && l.High > 0 {
			if held = append(held, 0); l.Low <= truth && truth <= l.High {
				held[len(held)-1] = 1
			}
		}
	}
	exactly := func(x float64) table.Cell { return table.Formatted(x, strconv.FormatFloat(x, 'f', 2, 64)) }
	return []table.Cell{
		table.Text(d.name), table.Text(method), table.Int(len(lines)),
		exactly(quantile(errors, 0.5)), exactly(quantile(errors, 0.95)), exactly(quantile(errors, 1)),
		table.Seconds(stat.Mean(seconds, nil)), table.Int(len(held)), table.Percent(stat.Mean(held, nil)),
	}
}

var fastestResult = regexp.MustCompile(`(?s)\] Est +: (\S+).*?\] QueryTime +: (\S+).*?([^/\s]+) Finished!`)

// runFaSTest lays the data out where FaSTest looks for it. Its times leave out its preparation of the graph.
func (b *bench) runFaSTest(ctx context.Context, d *dataset, queries []*graph.Pattern) ([]line, error) {
	dir, err := os.MkdirTemp("", "bench")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	folder := filepath.Join(dir, "dataset", d.name)
	if err := d.convert(ctx, datasets.FaSTest, filepath.Join(folder, d.name+".graph"), filepath.Join(folder, "query_graph"), queries); err != nil {
		return nil, err
	}
	var answers strings.Builder
	for _, p := range queries {
		fmt.Fprintf(&answers, "%s 0ms %s\n", p.Name(), d.published[p.Name()])
	}
	if err := os.WriteFile(filepath.Join(folder, d.name+"_ans.txt"), []byte(answers.String()), 0o600); err != nil {
		return nil, err
	}
	binary, err := filepath.Abs(b.fastest)
	if err != nil {
		return nil, err
	}
	p, err := execute(ctx, 0, filepath.Join(dir, "dataset"), binary, "-d", d.name)
	var lines []line
	for _, match := range fastestResult.FindAllStringSubmatch(string(p.output), -1) {
		estimate, _ := strconv.ParseFloat(match[1], 64)
		milliseconds, _ := strconv.ParseFloat(match[2], 64)
		lines = append(lines, line{Query: match[3], Estimate: estimate, Seconds: milliseconds / 1000})
	}
	return lines, err
}
