//go:build unix

package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/render/chart"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

// tally sums up the counting of some queries.
type tally struct {
	queries, checked   int
	finished           []float64
	seconds, megabytes float64
}

func (t *tally) add(other tally) {
	t.queries, t.checked, t.seconds = t.queries+other.queries, t.checked+other.checked, t.seconds+other.seconds
	t.finished, t.megabytes = append(t.finished, other.finished...), max(t.megabytes, other.megabytes)
}

func (t *tally) row(name, size string) []table.Cell {
	return []table.Cell{
		table.Text(name), table.Text(size), table.Int(t.queries), table.Int(len(t.finished)),
		table.Percent(float64(len(t.finished)) / float64(t.queries)), table.Seconds(quantile(t.finished, 0.5)),
		table.Seconds(t.seconds), table.Int(int(t.megabytes)), table.Int(t.checked),
	}
}

// countAll counts every query on one thread, in one process for each size.
func (b *bench) countAll(ctx context.Context, sets []*dataset) error {
	t := &table.Table{
		Name: "count", Title: fmt.Sprintf("Exact counts within %v a query, one thread", b.limit),
		Columns: []string{"data", "size", "queries", "finished", "share", "median", "in all", "peak MB", "equal to published"},
	}
	var curves []chart.Series
	for _, d := range sets {
		var total tally
		for _, queries := range list.SortedGroups(d.queries, (*graph.Pattern).Order) {
			size := queries[0].Order()
			fmt.Fprintf(os.Stderr, "counting %s, %d vertices\n", d.name, size)
			part, err := b.countSome(ctx, d, queries)
			if err != nil {
				return err
			}
			t.Add(part.row(d.name, strconv.Itoa(size))...)
			total.add(part)
		}
		t.Add(total.row(d.name, "all")...)
		curves = append(curves, chart.Cactus(d.name, total.finished))
	}
	if err := b.show(t); err != nil {
		return err
	}
	return b.cactus("count-cactus", curves)
}

func (b *bench) countSome(ctx context.Context, d *dataset, queries []*graph.Pattern) (tally, error) {
	arguments := []string{"count", "-g", d.graphPath(), "--threads", "1", "--timeout", b.limit.String()}
	lines, p, err := b.ours(ctx, 0, append(arguments, d.queryPaths(queries...)...)...)
	t := tally{queries: len(queries), seconds: p.seconds, megabytes: p.megabytes}
	for _, l := range lines {
		if l.Count == nil {
			continue
		}
		published, err := d.check(l.Query, *l.Count)
		if err != nil {
			return t, err
		}
		if t.finished = append(t.finished, l.Seconds); published {
			t.checked++
		}
	}
	return t, err
}

func (b *bench) cactus(name string, curves []chart.Series) error {
	return chart.Figure{Name: name, Chart: chart.Lines{
		X: chart.Axis{Label: "seconds a query", Scale: chart.Log}, Y: chart.Axis{Label: "queries finished"}, Series: curves,
	}}.Save(filepath.Join(b.out, name))
}

// checkMIVIA counts the directed pairs under each semantics that has an independent answer.
func (b *bench) checkMIVIA(ctx context.Context, _ []*dataset) error {
	rows, err := testkit.ReadAnswers(filepath.Join(b.data, "..", "expected", "mivia.tsv"))
	if err != nil {
		return err
	}
	t := &table.Table{Name: "mivia", Title: "MIVIA pairs, one thread", Columns: []string{"pair", "semantics", "count", "time"}}
	for _, row := range rows {
		for i, semantics := range []string{"induced", "mono", "homo"} {
			if i+1 >= len(row) || row[i+1] == "" {
				continue
			}
			stem := filepath.Join(b.data, "mivia", row[0])
			lines, _, err := b.ours(ctx, 0, "count", "-g", stem+".grf", stem+".sub.grf",
				"--directed", "--semantics", semantics, "--threads", "1", "--timeout", "1m")
			switch {
			case err != nil:
				return err
			case lines[0].Count == nil:
				t.Add(table.Text(row[0]), table.Text(semantics), table.Text("unfinished"), table.Seconds(lines[0].Seconds))
			case *lines[0].Count != row[i+1]:
				return fmt.Errorf("%s, %s: counted %s, not %s", row[0], semantics, *lines[0].Count, row[i+1])
			default:
				t.Add(table.Text(row[0]), table.Text(semantics), table.Digits(row[i+1]), table.Seconds(lines[0].Seconds))
			}
		}
	}
	return b.show(t)
}

func quantile(values []float64, share float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	return stat.Quantile(share, stat.Empirical, slices.Sorted(slices.Values(values)), nil)
}
