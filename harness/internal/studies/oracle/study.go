// Package oracle is the [oracle] study: how often a learned oracle is wrong,
// what that costs in matches, and whether it pays for itself in time.
//
// Most patterns have too many matches to list, and leaving those out would flatter
// every algorithm. So accuracy comes from surveys of the whole search tree, which
// are samples where it is wide, and time from real searches up to a limit of matches.
package oracle

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/harness/internal/study"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/matching/vf3"
	"github.com/countercheck/countercheck/models/idgnn"
)

// Settings are the keys of the [oracle] table.
type Settings struct {
	Datasets []string `toml:"datasets"`
	// Show lists the parts of the report. Nothing is measured that they do not need.
	Show records.Shown[records.OraclePart] `toml:"show"`
	// PatternSize counts vertices plus edges.
	PatternSize int `toml:"pattern_size"`
	// PatternSizeOf replaces it for some data sets, by their names.
	PatternSizeOf      map[string]int `toml:"pattern_size_of"`
	TrainPatterns      int            `toml:"train_patterns"`
	ValidationPatterns int            `toml:"validation_patterns"`
	TestPatterns       int            `toml:"test_patterns"`

	Accept     float64 `toml:"accept"`
	Reject     float64 `toml:"reject"`
	DeepChecks float64 `toml:"deep_checks"`

	Width   int           `toml:"width"`
	Steps   int64         `toml:"steps"`
	Limit   int64         `toml:"limit"`
	Timeout time.Duration `toml:"timeout"`

	Attacks []string `toml:"attacks"`
	// AttackedDatasets defaults to all.
	AttackedDatasets []string `toml:"attacked_datasets"`
	Budget           int      `toml:"budget"`
	AttackedPatterns int      `toml:"attacked_patterns"`

	Model  idgnn.Options `toml:"model"`
	Sweeps Sweeps        `toml:"sweeps"`
}

// Sweeps are the keys of [oracle.sweeps]. An empty list leaves a sweep out.
type Sweeps struct {
	// Datasets defaults to the study's first.
	Datasets     []string  `toml:"datasets"`
	ErrorRates   []float64 `toml:"error_rates"`
	Unsure       []float64 `toml:"unsure"`
	PatternSizes []int     `toml:"pattern_sizes"`
	Accepts      []float64 `toml:"accepts"`
	Rejects      []float64 `toml:"rejects"`
	DeepChecks   []float64 `toml:"deep_checks"`
	Layers       []int     `toml:"layers"`
	Epochs       []int     `toml:"epochs"`
	Ablations    bool      `toml:"ablations"`
	// TimedPatterns bounds the test patterns on which a sweep measures time.
	TimedPatterns int `toml:"timed_patterns"`
	// Scales are shares of a generated graph of ScaleVertices and ScaleEdges.
	Scales        []float64 `toml:"scales"`
	ScaleVertices int       `toml:"scale_vertices"`
	ScaleEdges    int       `toml:"scale_edges"`
}

// New returns the study with its defaults.
func New() study.Study {
	policy := vf3.DefaultPolicy(vf3.DeepCheck)
	return &Settings{
		Show: records.OracleParts(), PatternSize: 20, TrainPatterns: 300, ValidationPatterns: 50, TestPatterns: 50,
		Accept: policy.Accept, Reject: policy.Reject, DeepChecks: policy.DeepChecks,
		Width: 2000, Steps: 100_000_000, Limit: 100_000, Timeout: 500 * time.Millisecond,
		Attacks: []string{"random", "topksub"}, Budget: 10, AttackedPatterns: 10,
		Model: idgnn.DefaultOptions(),
		Sweeps: Sweeps{
			ErrorRates: []float64{0, 0.1, 0.3, 0.5, 0.6, 0.7, 0.9}, Unsure: []float64{0, 1},
			PatternSizes: []int{6, 10, 14, 18, 22},
			Accepts:      []float64{0.4, 0.5, 0.6, 0.7, 0.9}, Rejects: []float64{0.2, 0.3, 0.4, 0.5, 0.7}, DeepChecks: []float64{0, 1, 2, 3},
			Layers: []int{1, 2, 3, 4}, Epochs: []int{1, 2, 4, 8, 16}, Ablations: true, TimedPatterns: 25,
			Scales: []float64{0.2, 0.6, 1}, ScaleVertices: 20_000, ScaleEdges: 100_000,
		},
	}
}

type number interface{ ~int | ~int64 | ~float64 }

func within[N number](key string, low, high N, values ...N) error {
	for i, value := range values {
		if value < low || value > high || math.IsNaN(float64(value)) {
			return fmt.Errorf("%s: %v is not from %v to %v", key, value, low, high)
		}
		if slices.Contains(values[:i], value) {
			return fmt.Errorf("%s: %v is given twice", key, value)
		}
	}
	return nil
}

// among checks a list of data sets, which may be empty.
func among(key string, chosen, names []string) error {
	if len(chosen) == 0 {
		return nil
	}
	return study.CheckList(key, chosen, names...)
}

func (s *Settings) patternSize(dataset string) int {
	return cmp.Or(s.PatternSizeOf[dataset], s.PatternSize)
}

func (s *Settings) validate() error {
	const many = 100_000
	w := s.Sweeps
	checks := []error{
		study.CheckList("show", s.Show, records.OracleParts()...),
		within("pattern_size", 3, graph.MaxPatternOrder, s.PatternSize),
		within("train_patterns", 1, many, s.TrainPatterns),
		within("validation_patterns", 0, many, s.ValidationPatterns),
		within("test_patterns", 1, many, s.TestPatterns),
		within("accept", 0.001, 1, s.Accept),
		within("reject", 0, s.Accept, s.Reject),
		within("deep_checks", 0, many, s.DeepChecks),
		within("width", 2, 10*many, s.Width),
		within("steps", 1, 1<<62, s.Steps),
		within("limit", 0, 1<<62, s.Limit),
		within("timeout", time.Millisecond, 1000*time.Hour, s.Timeout),
		within("budget", 1, study.MaxBudget, s.Budget),
		within("attacked_patterns", 1, many, s.AttackedPatterns),
		within("sweeps.error_rates", 0, 1, w.ErrorRates...),
		within("sweeps.unsure", 0, 1, w.Unsure...),
		within("sweeps.pattern_sizes", 3, graph.MaxPatternOrder, w.PatternSizes...),
		within("sweeps.accepts", 0.001, 1, w.Accepts...),
		within("sweeps.rejects", 0, 1, w.Rejects...),
		within("sweeps.deep_checks", 0, many, w.DeepChecks...),
		within("sweeps.layers", 1, 4, w.Layers...),
		within("sweeps.epochs", 1, many, w.Epochs...),
		within("sweeps.timed_patterns", 1, many, w.TimedPatterns),
		within("sweeps.scales", 1e-6, 1, w.Scales...),
	}
	for _, name := range slices.Sorted(maps.Keys(s.PatternSizeOf)) {
		checks = append(checks, within("pattern_size_of."+name, 3, graph.MaxPatternOrder, s.PatternSizeOf[name]))
	}
	if err := s.Model.Validate(); err != nil {
		checks = append(checks, fmt.Errorf("model: %w", err))
	}
	for _, scale := range w.Scales {
		if err := w.generated(scale, 0).Validate(); err != nil {
			checks = append(checks, fmt.Errorf("sweeps.scales: at %g, %w", scale, err))
		}
	}
	return cmp.Or(checks...)
}

func (w Sweeps) generated(scale float64, seed uint64) datasets.GenerateOptions {
	o := datasets.DefaultGenerateOptions()
	o.Vertices, o.Edges, o.Seed = int(scale*float64(w.ScaleVertices)), int(scale*float64(w.ScaleEdges)), seed
	return o
}

// Plan implements study.Study.
func (s *Settings) Plan(ctx context.Context, env *study.Env) (study.Collect, error) {
	if err := s.validate(); err != nil {
		return nil, err
	}
	chosen, err := env.AttacksWithoutCounter("attacks", s.Attacks)
	if err != nil {
		return nil, err
	}
	all, err := env.Datasets(ctx, s.Datasets)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, d := range all {
		if names = append(names, d.Name); d.Semantics == graph.Homo {
			return nil, fmt.Errorf("datasets: %s has homo semantics, and VF3 finds injective matches", d.Name)
		}
	}
	swept := s.Sweeps.Datasets
	if swept == nil {
		swept = names[:min(1, len(names))]
	}
	if err := cmp.Or(
		among("sweeps.datasets", swept, names), among("attacked_datasets", s.AttackedDatasets, names),
		among("pattern_size_of", slices.Sorted(maps.Keys(s.PatternSizeOf)), names),
	); err != nil {
		return nil, err
	}
	p := &planner{Settings: s, env: env, attacks: chosen}
	for _, p.seed = range env.Seeds {
		for _, d := range all {
			if err := p.planDataset(ctx, d, slices.Contains(swept, d.Name)); err != nil {
				return nil, err
			}
		}
		if s.Show.Has(records.OracleShowSweeps) {
			p.planScales()
		}
	}
	return func() (records.Study, error) { return p.collect(), nil }, nil
}
