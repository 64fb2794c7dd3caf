//go:build unix

package main

import (
	"context"
	"fmt"
	"io"
	"math/big"
	"os"
	"path/filepath"
	"regexp"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/files/safefile"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/render/chart"
	"github.com/countercheck/countercheck/internal/render/table"
)

// Below this, a process's time is mostly its start and the reading of the graph.
const slowForDAF = 0.15

var dafMatches = regexp.MustCompile(`#Matches: (\d+)`)

// compareDAF times whole processes, one query each, on the same files.
func (b *bench) compareDAF(ctx context.Context, sets []*dataset) error {
	if b.daf == "" {
		return nil
	}
	t := &table.Table{
		Name: "daf", Title: fmt.Sprintf("Whole processes beside DAF, one thread; an unfinished one counts as %v", b.peerLimit),
		Note: "A process's peak memory never reads below the size of this program, which starts it.",
		Columns: []string{
			"data", "size", "queries", "DAF finished", "ours finished", "DAF peak MB", "our peak MB",
			"slow for DAF", "DAF on those", "ours on those", "ratio of sums", "median ratio",
		},
	}
	for _, d := range sets {
		runs, err := b.runBesideDAF(ctx, d)
		if err != nil {
			return err
		}
		var finished [2][]float64
		for _, r := range runs {
			for side, p := range r.runs {
				if !p.timedOut {
					finished[side] = append(finished[side], p.seconds)
				}
			}
		}
		for _, same := range list.SortedGroups(runs, func(r pairedRun) int { return r.size }) {
			t.Add(pairedRow(d.name, strconv.Itoa(same[0].size), same)...)
		}
		t.Add(pairedRow(d.name, "all", runs)...)
		if err := b.cactus("daf-cactus-"+d.name, []chart.Series{chart.Cactus("DAF", finished[0]), chart.Cactus("countercheck", finished[1])}); err != nil {
			return err
		}
	}
	return b.show(t)
}

// pairedRun is one query's run by DAF and then by us.
type pairedRun struct {
	size int
	runs [2]process
}

func pairedRow(name, size string, runs []pairedRun) []table.Cell {
	var finished [2]int
	var megabytes [2]float64
	var slow [2][]float64
	var ratios []float64
	for _, r := range runs {
		for side, p := range r.runs {
			if megabytes[side] = max(megabytes[side], p.megabytes); !p.timedOut {
				finished[side]++
			}
			if r.runs[0].seconds > slowForDAF {
				slow[side] = append(slow[side], p.seconds)
			}
		}
		if r.runs[0].seconds > slowForDAF {
			ratios = append(ratios, r.runs[0].seconds/r.runs[1].seconds)
		}
	}
	return []table.Cell{
		table.Text(name), table.Text(size), table.Int(len(runs)), table.Int(finished[0]), table.Int(finished[1]),
		table.Int(int(megabytes[0])), table.Int(int(megabytes[1])), table.Int(len(ratios)),
		table.Seconds(floats.Sum(slow[0])), table.Seconds(floats.Sum(slow[1])),
		table.Number(floats.Sum(slow[0]) / floats.Sum(slow[1])), table.Number(quantile(ratios, 0.5)),
	}
}

func (b *bench) runBesideDAF(ctx context.Context, d *dataset) ([]pairedRun, error) {
	fmt.Fprintf(os.Stderr, "timing DAF on %s\n", d.name)
	dir, err := os.MkdirTemp("", "bench")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	queries, graphPath := spread(d.queries, b.peerQueries), filepath.Join(dir, "graph")
	if err := d.convert(ctx, datasets.DAF, graphPath, dir, queries); err != nil {
		return nil, err
	}
	var runs []pairedRun
	for _, p := range queries {
		r, queryPath := pairedRun{size: p.Order()}, filepath.Join(dir, p.Name())
		if r.runs[0], err = execute(ctx, b.peerLimit, "", b.daf, "-d", graphPath, "-q", queryPath); err != nil {
			return nil, err
		}
		var lines []line
		if lines, r.runs[1], err = b.ours(ctx, b.peerLimit, "count", "-g", graphPath, queryPath, "--threads", "1"); err != nil {
			return nil, err
		}
		if theirs := dafMatches.FindSubmatch(r.runs[0].output); theirs != nil && len(lines) > 0 {
			// DAF counts in 64 bits.
			if count, _ := new(big.Int).SetString(*lines[0].Count, 10); count.IsUint64() && count.String() != string(theirs[1]) {
				return nil, fmt.Errorf("%s %s: DAF counts %s, and we count %s", d.name, p.Name(), theirs[1], count)
			}
		}
		runs = append(runs, r)
	}
	return runs, nil
}

// convert writes the graph and the queries as a peer reads them.
func (d *dataset) convert(ctx context.Context, format datasets.Format, graphPath, queryDir string, queries []*graph.Pattern) error {
	g, _, err := datasets.ReadGraph(ctx, d.graphPath(), datasets.Options{})
	if err != nil {
		return err
	}
	writer, err := datasets.NewWriter(format, g, queries)
	if err != nil {
		return err
	}
	for _, p := range queries {
		if err := safefile.Write(filepath.Join(queryDir, p.Name()), func(w io.Writer) error { return writer.WriteQueries(w, p) }); err != nil {
			return err
		}
	}
	return safefile.Write(graphPath, func(w io.Writer) error { return writer.WriteGraph(w, g) })
}
