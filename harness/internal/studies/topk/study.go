// Package topk is the [topk] study: how fast the exact TopKSub methods are, and how
// close the sampled ones come. It follows sections 7.2 and 7.3 of the perturbation paper.
//
// Its limits are by the wall clock, as the paper's are, so its tasks run on one thread
// and by default alone, and its results depend on the machine.
package topk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/attacks/topk"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/harness/internal/study"
	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/internal/records"
)

// Settings are the keys of the [topk] table.
type Settings struct {
	Datasets []string `toml:"datasets,omitempty"`
	// Show lists the parts of the report. Nothing is measured that they do not need.
	Show records.Shown[records.TopKPart] `toml:"show"`
	// Cases says which query edges to measure, by what the query becomes without them.
	Cases []relaxed `toml:"cases"`
	// Edges is how many query edges to draw for each data set, query size and case; 0 takes all.
	Edges int `toml:"edges"`
	Trial
}

// Trial is the settings that decide what is measured on one query edge.
type Trial struct {
	Methods []topk.Method `toml:"methods"`
	K       int           `toml:"k"`
	// SweepKs are the values of k at which IEEnum runs again.
	SweepKs []int `toml:"sweep_ks"`
	// Limit is the time within which an exact method counts as finished.
	Limit time.Duration `toml:"limit"`
	// SampleTime is the budget of the paper's samplers.
	SampleTime time.Duration `toml:"sample_time"`
	// AutoLimit is how long auto may take to give its values, exact or sampled.
	AutoLimit time.Duration `toml:"auto_limit"`
	// ReferenceLimit lets exact auto run on past Limit, so that more cases have true values.
	ReferenceLimit time.Duration `toml:"reference_limit"`
	MemoryMB       int           `toml:"memory_mb"`
	// SideBySide lets tasks share the machine, which trades steady times for the use of all cores.
	SideBySide bool `toml:"side_by_side"`
}

// New returns the defaults.
func New() study.Study {
	return &Settings{Show: records.TopKParts(), Cases: []relaxed{connected, disconnected}, Edges: 10, Trial: Trial{
		Methods: topk.Methods(), K: 5, SweepKs: []int{50, 100, 200, 500, 1000, 2000, 5000},
		Limit: time.Second, SampleTime: time.Second, AutoLimit: 5 * time.Second, ReferenceLimit: 5 * time.Second,
		MemoryMB: topk.DefaultMemory >> 20,
	}}
}

func (s *Settings) check() error {
	switch {
	case s.Edges < 0:
		return fmt.Errorf("edges is %d; give a positive number, or 0 for all", s.Edges)
	case s.K < 1:
		return fmt.Errorf("k is %d; it must be at least 1", s.K)
	case s.MemoryMB < 1 || s.MemoryMB > 1<<30:
		return fmt.Errorf("memory_mb is %d; it must be between 1 and %d", s.MemoryMB, 1<<30)
	case len(s.SweepKs) > 0 && slices.Min(s.SweepKs) < 1:
		return fmt.Errorf("sweep_ks lists %d; each must be at least 1", slices.Min(s.SweepKs))
	}
	keys := []string{"limit", "sample_time", "auto_limit", "reference_limit"}
	for i, limit := range []time.Duration{s.Limit, s.SampleTime, s.AutoLimit, s.ReferenceLimit} {
		if limit < time.Millisecond {
			return fmt.Errorf("%s is %s; it must be at least \"1ms\"", keys[i], limit)
		}
	}
	s.SweepKs = slices.Compact(slices.Sorted(slices.Values(s.SweepKs)))
	s.ReferenceLimit = max(s.ReferenceLimit, s.Limit)
	return cmp.Or(study.CheckList("methods", s.Methods), study.CheckList("show", s.Show, records.TopKParts()...),
		study.CheckList("cases", s.Cases, connected, disconnected))
}

// Plan adds one task for each query edge drawn. It uses the first seed.
func (s *Settings) Plan(ctx context.Context, env *study.Env) (study.Collect, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	work := s.work()
	if !s.Show.Has(records.TopKStatistics) && !work.measures(true) && !work.measures(false) {
		return nil, errors.New("show lists nothing that these methods and cases can give")
	}
	if s.SideBySide {
		env.Noticef("The topk study's tasks run side by side, so its times include their contention for memory and caches.")
	}
	sets, err := env.Datasets(ctx, s.Datasets)
	if err != nil {
		return nil, err
	}
	// Auto is the search behind TopKSub, so that attack's version also retires these results.
	topKSub, err := attacks.Lookup("topksub")
	if err != nil {
		return nil, err
	}
	all := &records.TopK{
		Show: s.Show, K: s.K, Limit: s.Limit.Seconds(), SampleTime: s.SampleTime.Seconds(),
		AutoLimit: s.AutoLimit.Seconds(), ReferenceLimit: s.ReferenceLimit.Seconds(),
	}
	var tasks []task.Task[records.TopKCase]
	for _, d := range sets {
		if d.Semantics != graph.Mono {
			env.Noticef("The topk study measures mono values on %s, although its semantics is %s.", d.Name, d.Semantics)
		}
		described, drawn := s.draw(d, env.Seeds[0])
		all.Datasets = append(all.Datasets, described)
		for _, t := range drawn {
			if work.measures(t.Connected) {
				tasks = append(tasks, work.addTask(env.Tasks, t, topKSub.Traits().Version))
			}
		}
	}
	return func() (records.Study, error) {
		all.Cases = task.Results(tasks)
		for _, c := range all.Cases {
			if slices.Contains(c.Truth, math.MaxFloat64) {
				env.Noticef("Some values of the topk study on %s are beyond 1.8e308 and are cut off there, so their errors may be too low.", c.Dataset)
			}
		}
		return all, nil
	}, nil
}

// draw describes the edges of one query of each shape, and picks those to measure.
// A larger Edges keeps those that a smaller one picked, and so their stored results.
func (s *Settings) draw(d *study.Dataset, seed uint64) (records.TopKDataset, []subject) {
	described := records.TopKDataset{
		Name: d.Name, Source: cmp.Or(d.Source, d.Name),
		Vertices: d.Graph.Order(), Edges: d.Graph.Size(), Labels: d.Graph.VertexLabels().Len(),
	}
	bySize := map[int][]*graph.Pattern{}
	for _, p := range d.DistinctQueries() {
		bySize[p.Order()] = append(bySize[p.Order()], p)
	}
	var drawn []subject
	for _, size := range slices.Sorted(maps.Keys(bySize)) {
		byCase := map[bool][]subject{}
		for _, p := range bySize[size] {
			for edge := range p.Edges() {
				t := subject{Dataset: d.Name, Graph: d.Graph, Query: p, Edge: edge, Connected: topk.Connected(p, edge), Seed: seed}
				byCase[t.Connected] = append(byCase[t.Connected], t)
			}
		}
		described.Sizes = append(described.Sizes, records.TopKSize{
			Size: size, Queries: len(bySize[size]), Connected: len(byCase[true]), Disconnected: len(byCase[false]),
		})
		r := rand.New(rand.NewPCG(seed, uint64(size)))
		for _, all := range [][]subject{byCase[true], byCase[false]} {
			r.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
			drawn = append(drawn, all[:min(cmp.Or(s.Edges, len(all)), len(all))]...)
		}
	}
	return described, drawn
}

func (w work) addTask(plan *task.Plan, t subject, autoVersion int) task.Task[records.TopKCase] {
	spec := task.Spec{
		Kind: "topk", Version: 2, Inputs: task.Inputs{t, w.Trial, w.Estimators, autoVersion}, Alone: !w.SideBySide,
		Name:    fmt.Sprintf("%s %s edge %s", t.Dataset, t.Query.Name(), t.edgeName()),
		Seconds: (w.Limit + 2*w.SampleTime).Seconds(),
	}
	return task.Add(plan, spec, func(ctx context.Context, _ int) (records.TopKCase, error) { return w.measure(ctx, t) })
}
