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
	t := estimateTable("estimate", "Estimates of the published counts, one thread")
	for _, d := range sets {
		queries := slices.DeleteFunc(slices.Clone(d.queries), func(p *graph.Pattern) bool { return d.published[p.Name()] == "" })
		if len(queries) == 0 {
			continue
		}
		fmt.Fprintf(os.Stderr, "estimating %s\n", d.name)
		args := []string{"estimate", "-g", d.graphPath(), "--threads", "1", "--effort", fmt.Sprint(b.effort), "--seed", fmt.Sprint(b.seed)}
		lines, _, err := b.ours(ctx, 0, append(args, d.queryPaths(queries...)...)...)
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

func estimateTable(name, title string) *table.Table {
	return &table.Table{Name: name, Title: title, Columns: []string{
		"data", "method", "queries", "median q-error", "95th percentile", "maximum", "mean time", "sampled", "of those, interval holds", "only bounds",
	}}
}

func (d *dataset) score(method string, lines []line) []table.Cell {
	var s score
	for _, l := range lines {
		truth, _ := strconv.ParseFloat(d.published[l.Query], 64)
		s.add(l, truth)
	}
	return s.row(d.name, method)
}

// score compares estimates with true counts. A guess that comes with only bounds counts like any other.
type score struct {
	errors, seconds       []float64
	sampled, held, bounds int
}

func (s *score) add(l line, truth float64) {
	s.errors, s.seconds = append(s.errors, stats.QError(truth, l.Estimate)), append(s.seconds, l.Seconds)
	if l.Count != nil || l.High == 0 {
		return
	}
	if s.sampled++; l.Low <= truth && truth <= l.High {
		s.held++
	}
	if l.BoundOnly {
		s.bounds++
	}
}

func (s *score) row(data, method string) []table.Cell {
	at := func(share float64) table.Cell {
		x := quantile(s.errors, share)
		return table.Formatted(x, strconv.FormatFloat(x, 'f', 2, 64))
	}
	return []table.Cell{
		table.Text(data), table.Text(method), table.Int(len(s.errors)), at(0.5), at(0.95), at(1),
		table.Seconds(stat.Mean(s.seconds, nil)), table.Int(s.sampled), table.Percent(float64(s.held) / float64(s.sampled)), table.Int(s.bounds),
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
