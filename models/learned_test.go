package models

import (
	"bytes"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/models/internal/lss"
)

func TestLSSLearnsWithEachKindOfFeature(t *testing.T) {
	w := generated()
	guess := medianQError(t, must(Train(t.Context(), newMedian(), w.Training)), w.test)
	for _, features := range []string{"frequency", "prone", "combined"} {
		model := must(Train(t.Context(), smallLSS(table{"features": features, "epochs": 25, "learning_rate": 0.01}), w.Training))
		if got := medianQError(t, model, w.test); got > math.Sqrt(guess) {
			t.Errorf("%s features give a q-error of %.2f, and guessing %.2f", features, got, guess)
		}
	}
}

// attacked gives each example its own greedy attack.
func attacked(t *testing.T, examples []Example) (hit []Example) {
	t.Helper()
	for _, e := range examples {
		result := must(attacks.Run(t.Context(), must(attacks.Lookup("greedy")), e.Graph, []*graph.Pattern{e.Pattern}, attacks.Options{K: 10}))
		hit = append(hit, counted(e.Pattern, must(result.Apply(e.Graph))))
	}
	return hit
}

func TestOnlyTheGraphAwareCounterFollowsAnAttack(t *testing.T) {
	w := generated()
	hit := attacked(t, w.test)
	blind := must(Train(t.Context(), smallLSS(nil), w.Training))
	if !slices.Equal(valuesOf(t, blind, queriesOf(w.test)...), valuesOf(t, blind, queriesOf(hit)...)) {
		t.Error("LSS claims not to read the graph, but an attack moved its estimates")
	}
	model := must(Train(t.Context(), newGraphAware(), w.Training))
	stale := slices.Clone(hit)
	for i := range stale {
		stale[i].Graph = w.Graph
	}
	clean, seeing, unseeing := medianQError(t, model, w.test), medianQError(t, model, hit), medianQError(t, model, stale)
	if clean > 1.3 || seeing > 1.3 || unseeing < 1.5*seeing {
		t.Errorf("q-errors: %.2f clean, %.2f attacked, %.2f when shown the clean graph", clean, seeing, unseeing)
	}
}

func TestOnlyProNEReadsTheTrainingGraphsAddedEdges(t *testing.T) {
	w := generated()
	changed := w.Training
	changed.Graph = attacked(t, w.test[:1])[0].Graph
	for _, features := range []string{"frequency", "prone"} {
		c := smallLSS(table{"features": features, "epochs": 1})
		before := valuesOf(t, must(Train(t.Context(), c, w.Training)), queriesOf(w.test)...)
		after := valuesOf(t, must(Train(t.Context(), c, changed)), queriesOf(w.test)...)
		if moved := !slices.Equal(before, after); moved != c.Traits().Embeds {
			t.Errorf("%s features: estimates moved: %v", features, moved)
		}
	}
}

func TestEarlyStoppingKeepsTheBestEpoch(t *testing.T) {
	training := generated().Training
	// What helps on the training queries harms on these.
	training.Validation = slices.Clone(training.Train)
	for i := range training.Validation {
		training.Validation[i].Count = 1e6 / training.Validation[i].Count
	}
	model := must(Train(t.Context(), smallLSS(table{"epochs": 40, "patience": 3, "learning_rate": 0.01}), training))
	last := model.Curve[len(model.Curve)-1]
	if last.Number == 40 || last.Number != last.Best+3 {
		t.Fatalf("stopped at %+v", last)
	}
	var loss float64
	for i, value := range valuesOf(t, model, queriesOf(training.Validation)...) {
		loss += math.Abs(logCount(value)-logCount(training.Validation[i].Count)) / float64(len(training.Validation))
	}
	if best := model.Curve[last.Best-1].ValidationLoss; math.Abs(loss-best) > (last.ValidationLoss-best)/10 {
		t.Errorf("the model has the loss %g; the best epoch had %g and the last %g", loss, best, last.ValidationLoss)
	}
}

func TestActiveLearningReadsOnlyTheCountsThatItAsksFor(t *testing.T) {
	w := generated()
	w.Train, w.Validation = slices.Clone(w.Train[:12]), nil
	for measure := range lss.Measures {
		c := smallLSS(table{"active_rounds": 2, "active_budget": 2, "active_epochs": 1, "uncertainty": measure})
		model := must(Train(t.Context(), c, w.Training))
		var sizes []int
		for _, e := range model.Curve {
			sizes = append(sizes, e.Examples)
		}
		var read [12]bool
		for i := range w.Train {
			w.Train[i].Count *= 1000
			read[i] = !slices.Equal(must(Train(t.Context(), c, w.Training)).Curve, model.Curve)
			w.Train[i].Count /= 1000
		}
		if unread := len(slices.DeleteFunc(read[:], func(r bool) bool { return r })); unread != 2 || !slices.Equal(sizes, []int{6, 6, 6, 8, 10}) {
			t.Errorf("%s: %d counts unread; trained on %v", measure, unread, sizes)
		}
	}
}

func TestActiveLearningAsksForTheLeastCertainFirst(t *testing.T) {
	w := generated()
	vocabulary := lss.NewVocabulary(w.Graph, true, nil)
	net := must(smallLSS(nil).(*lssCounter).network(vocabulary, lss.OneLevel([]float64{5}), rand.New(rand.NewPCG(1, 1))))
	pool := encodeForLSS(vocabulary, w.test)
	for name, measure := range lss.Measures {
		if err := (active{Uncertainty: name}).leastCertainFirst(t.Context(), net, pool); err != nil {
			t.Fatal(err)
		}
		inputs, _ := unzip(pool)
		var certainty []float64
		for _, p := range must(net.Classify(inputs, 1)) {
			certainty = append(certainty, -measure(&p))
		}
		if !slices.IsSorted(certainty) {
			t.Errorf("%s gives the order %v", name, certainty)
		}
	}
}

func TestMemoryDoesNotGrowAcrossEpochs(t *testing.T) {
	training := generated().Training
	var live []uint64
	training.Progress = func(e Epoch) {
		if e.Number == 5 || e.Number == 30 {
			var m runtime.MemStats
			runtime.GC()
			runtime.GC()
			runtime.ReadMemStats(&m)
			live = append(live, m.HeapAlloc)
		}
	}
	must(Train(t.Context(), smallLSS(table{"epochs": 30, "patience": 30}), training))
	if live[1] > live[0]+256<<10 {
		t.Errorf("the heap grew from %d to %d bytes", live[0], live[1])
	}
}

// The trees of a long path look alike whatever its length, so only the levels can tell its count.
func TestLSSLearnsCountsThatTheSizeDecides(t *testing.T) {
	training := Training{Graph: completeGraph(5)}
	example := func(size int, bits float64) Example {
		return Example{Query{path(size), training.Graph}, math.Exp2(3*float64(size) + bits)}
	}
	for i := range 27 {
		training.Train = append(training.Train, example(16+8*(i%3), float64(i/9-1)))
	}
	test := []Example{example(16, 0), example(20, 0), example(32, 0), example(40, 0)}
	model := must(Train(t.Context(), smallLSS(table{"epochs": 20}), training))
	var file bytes.Buffer
	must(0, model.Save(&file))
	if !slices.Equal(valuesOf(t, model, queriesOf(test)...), valuesOf(t, must(Load(&file)), queriesOf(test)...)) {
		t.Error("the saved model answers differently")
	}
	without := must(Train(t.Context(), smallLSS(table{"epochs": 20, "size_levels": false}), training))
	if got, plain := medianQError(t, model, test), medianQError(t, without, test); got > 1.5 || plain < 10 {
		t.Errorf("the q-error is %.3g with levels and %.3g without", got, plain)
	}
}
