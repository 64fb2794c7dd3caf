//go:build unix

package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"syscall"
	"time"

	"github.com/countercheck/countercheck/attacks/topk"
	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/render/table"
)

const (
	// This many query edges are drawn for each size and case.
	topKEdges = 5
	// Larger queries are left out, since the paper's methods finish hardly any.
	topKLargestQuery = 16
	// A search is repeated up to this often while the limit lasts, and its least time stands.
	topKRepeats = 5
)

type queryEdge struct {
	pattern *graph.Pattern
	edge    int
}

// compareTopK times auto beside the fastest of the perturbation paper's exact methods, in this process and on one thread.
func (b *bench) compareTopK(ctx context.Context, sets []*dataset) error {
	t := &table.Table{
		Name: "topk", Title: fmt.Sprintf("Speed-up of topk's auto over the paper's fastest exact method, where that finishes in %v", b.limit),
		Columns: []string{"data", "size", "query edges", "paper's finished", "auto finished", "least", "median", "largest"},
	}
	for _, d := range sets {
		g, _, err := datasets.ReadGraph(ctx, d.graphPath(), datasets.Options{})
		if err != nil {
			return err
		}
		for _, queries := range list.SortedGroups(d.queries, (*graph.Pattern).Order) {
			size := queries[0].Order()
			if size > topKLargestQuery {
				break
			}
			fmt.Fprintf(os.Stderr, "ranking edges of %s, %d vertices\n", d.name, size)
			edges, finished := drawQueryEdges(rand.New(rand.NewPCG(b.seed, uint64(size))), queries), 0
			var speedUps []float64
			for _, e := range edges {
				paper, auto, err := b.timeTopK(ctx, g, e)
				if err != nil {
					return fmt.Errorf("%s %s, edge %d: %w", d.name, e.pattern.Name(), e.edge, err)
				}
				if paper <= b.limit.Seconds() {
					speedUps = append(speedUps, paper/auto)
				}
				if auto <= b.limit.Seconds() {
					finished++
				}
			}
			t.Add(table.Text(d.name), table.Int(size), table.Int(len(edges)), table.Int(len(speedUps)), table.Int(finished),
				table.Number(quantile(speedUps, 0)), table.Number(quantile(speedUps, 0.5)), table.Number(quantile(speedUps, 1)))
		}
	}
	return b.show(t)
}

func drawQueryEdges(r *rand.Rand, queries []*graph.Pattern) (drawn []queryEdge) {
	byCase := map[bool][]queryEdge{}
	for _, p := range queries {
		for edge := range p.Edges() {
			connected := topk.Connected(p, edge)
			byCase[connected] = append(byCase[connected], queryEdge{p, edge})
		}
	}
	for _, all := range [][]queryEdge{byCase[true], byCase[false]} {
		r.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
		drawn = append(drawn, all[:min(topKEdges, len(all))]...)
	}
	return drawn
}

// timeTopK returns the seconds of the paper's fastest method and of auto, which are infinite without an exact answer.
func (b *bench) timeTopK(ctx context.Context, g *graph.Graph, e queryEdge) (paper, auto float64, err error) {
	methods := []topk.Method{topk.IE, topk.Probe}
	if topk.Connected(e.pattern, e.edge) {
		methods = []topk.Method{topk.LookAhead, topk.Joint}
	}
	var want []topk.Value
	paper = math.Inf(1)
	for _, method := range methods {
		seconds, values, err := b.timeMethod(ctx, g, e, method, min(2*paper, b.limit.Seconds()))
		if err != nil {
			return 0, 0, err
		}
		if seconds < paper {
			paper, want = seconds, values
		}
	}
	if math.IsInf(paper, 1) {
		auto, _, err = b.timeMethod(ctx, g, e, topk.Auto, b.limit.Seconds())
		return paper, auto, err
	}
	auto, got, err := b.timeMethod(ctx, g, e, topk.Auto, 10*b.limit.Seconds())
	same := func(a, b topk.Value) bool { return a.From == b.From && a.To == b.To && a.Exact.Cmp(b.Exact) == 0 }
	if err == nil && !math.IsInf(auto, 1) && !slices.EqualFunc(got, want, same) {
		err = fmt.Errorf("auto found %v, and the paper's method %v", got, want)
	}
	return paper, auto, err
}

func (b *bench) timeMethod(ctx context.Context, g *graph.Graph, e queryEdge, method topk.Method, limit float64) (least float64, values []topk.Value, err error) {
	least = math.Inf(1)
	for repeat, spent := 0, 0.0; repeat < topKRepeats && spent < b.limit.Seconds()/2; repeat++ {
		runtime.GC() // or a method would pay for the garbage of the one before
		limited, cancel := context.WithTimeout(ctx, time.Duration(limit*float64(time.Second)))
		began := processorSeconds()
		result, err := topk.Top(limited, g, e.pattern, e.edge, topk.Options{Method: method, K: 5})
		seconds := processorSeconds() - began
		cancel()
		switch {
		case errors.Is(err, context.DeadlineExceeded), errors.Is(err, topk.ErrMemory), result.Estimated:
			return least, values, nil
		case err != nil:
			return 0, nil, err
		}
		least, values, spent = min(least, seconds), result.Values, spent+seconds
	}
	return least, values, nil
}

// processorSeconds is the time that this process has used, which other programs disturb less than the clock.
func processorSeconds() float64 {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only on bad arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
}
