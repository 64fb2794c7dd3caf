package reports

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/countercheck/countercheck/internal/records"
)

type setting struct{ scope, mode string }

var paperSetting = setting{"workload", "retrain"}

// plan describes made-up records in which topksub and greedy multiply the counts of large queries.
type plan struct {
	dataset                  string
	counters, attacks        []string
	sizes, budgets           []int
	perSize, seeds           int
	settings                 []setting
	estimatedFrom, boundFrom float64 // counts beyond these are not exact
}

func smallPlan() plan {
	return plan{dataset: "toy", counters: []string{"lss"}, attacks: []string{"random", "topksub"}, sizes: []int{4, 16}, budgets: []int{10},
		perSize: 10, seeds: 2, settings: []setting{paperSetting}, estimatedFrom: math.Inf(1), boundFrom: math.Inf(1)}
}

func largePlan() plan {
	return plan{dataset: "made-up", counters: []string{"lss", "graph-aware", "median", "wanderjoin", "my model"},
		attacks: []string{"random", "gelling", "nettack", "topksub", "greedy"}, sizes: []int{4, 8, 16, 24, 32}, budgets: []int{1, 5, 10, 20, 50},
		perSize: 36, seeds: 3, settings: []setting{paperSetting, {"workload", "frozen"}, {"query", "retrain"}, {"query", "frozen"}},
		estimatedFrom: 1e30, boundFrom: 1e44}
}

func (p plan) records() *records.Robustness {
	random := rand.New(rand.NewPCG(7, 7))
	r := &records.Robustness{Datasets: []records.Dataset{{Name: p.dataset, Vertices: 3000, Edges: 12000, Labels: 70, Semantics: "mono"}}, TruthSteps: 5e7, TruthEffort: 100}
	for _, name := range p.counters {
		r.Counters = append(r.Counters, records.Counter{Name: name, Kind: name})
	}
	for _, size := range p.sizes {
		for i := range p.perSize {
			q := records.Query{Dataset: p.dataset, Name: fmt.Sprintf("q%d_%d.graph", size, i)}
			for v := range size {
				q.Labels = append(q.Labels, fmt.Sprint(random.IntN(70)))
				for range min(v, 1+v%3/2) {
					q.Edges = append(q.Edges, records.QueryEdge{From: v, To: v - 1 - random.IntN(min(v, 4))})
				}
			}
			r.Queries = append(r.Queries, q)
			count := math.Pow(10, float64(size)*(0.3+random.Float64()))
			for seed := range uint64(p.seeds) {
				p.addQuery(r, records.Case{Dataset: p.dataset, Query: q.Name, Attack: records.Clean, Seed: seed + 1}, size, count, random)
			}
		}
	}
	for _, attack := range append([]string{records.Clean}, p.attacks...) {
		t := records.Training{Case: records.Case{Dataset: p.dataset, Attack: attack, Budget: 10, Scope: p.settings[len(p.settings)-1].scope, Seed: 1}, Counter: p.counters[0], Best: 47}
		for epoch := range 60 {
			t.Epochs = append(t.Epochs, records.Epoch{Loss: 3 + 200/float64(1+epoch), ValidationQError: (5 + 300/float64(1+epoch)) * (1 + random.Float64()/3)})
		}
		r.Training = append(r.Training, t)
	}
	return r
}

func (p plan) addQuery(r *records.Robustness, clean records.Case, size int, count float64, random *rand.Rand) {
	noise := math.Exp(random.NormFloat64() * float64(size) / 12)
	add := func(c records.Case, mode string, growth float64) {
		truth := records.Truth{Case: c, Size: size, Split: records.TestSplit, Value: count * growth, Low: count * growth * 0.9, High: count * growth * 1.1, BoundOnly: count*growth > p.boundFrom}
		if truth.Value < p.estimatedFrom {
			truth.Exact, _ = big.NewFloat(truth.Value).Int(nil)
		}
		r.Truths = append(r.Truths, truth)
		for i, counter := range p.counters {
			e := records.Estimate{Case: c, Mode: mode, Counter: counter, Value: count * math.Pow(noise, 1+float64(i)/3) * math.Pow(growth, float64(i%2)), Seconds: 1e-4 * float64(1+i*i)}
			if mode == "retrain" && i == 0 {
				e.Value *= math.Pow(growth, 0.2)
			}
			if i == 4 && size == 32 && c.Attack == "greedy" {
				e.Failure = "exit status 1: Traceback (most recent call last):\n  File \"model.py\", line 12\nMemoryError"
			}
			r.Estimates = append(r.Estimates, e)
		}
	}
	add(clean, "", 1)
	for a, attack := range p.attacks {
		strength := (0.3 + random.Float64()) * 0.02
		if slices.Contains([]string{"topksub", "greedy"}, attack) {
			strength *= float64((size - 4) * (2*a + 4))
		}
		for _, budget := range p.budgets {
			for _, s := range p.settings {
				c := clean
				c.Attack, c.Budget, c.Scope = attack, budget, s.scope
				add(c, s.mode, math.Pow(float64(1+budget), strength))
				if s.scope == "workload" {
					c.Query = ""
				}
				run := records.AttackRun{Case: c, Stealth: &records.Stealth{DegreeShift: 1e-4 * float64(budget*(6-a)), TrianglesAfter: int64(a * a * budget), EigenvalueBefore: 20, EigenvalueAfter: 20 + 0.004*float64(budget*(a*3%5))}}
				for range budget {
					run.Edges = append(run.Edges, records.AddedEdge{U: fmt.Sprint(100 + random.IntN(4)), V: fmt.Sprint(1000 + random.IntN(20)), Label: "0", Score: 1})
				}
				r.Attacks = append(r.Attacks, run)
			}
		}
	}
}

func resultsOf(r *records.Robustness) *Results {
	return &Results{records: records.Results{Run: records.Run{Name: "made-up", Version: "v0", Command: "countercheck run made-up.toml --out out", Config: "name = \"made-up\"\n", Jobs: 2, Seconds: 100,
		Stages: []records.Stage{{Name: "truth", Tasks: 100, Seconds: 960, Longest: 30}}, CriticalPath: 48}, Studies: []records.Study{r}}}
}
