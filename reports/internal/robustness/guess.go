package robustness

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/stats"
	"github.com/countercheck/countercheck/reports/internal/page"
)

// A counter that cannot beat the counter median has learned nothing, and an attack on it proves little.

const medianKind = "median"

// mayLearn is true for all of the user's counters, since one that is already trained says that it learns nothing.
// The results of the first release do not say which counters learn.
func mayLearn(c records.Counter) bool {
	return isOwn(c) || !c.LearnsNothing && !slices.Contains([]string{medianKind, "independence", "wanderjoin", "sampler"}, c.Kind)
}

// medianGuess returns the clean errors of the counter median. If the study has none, it works
// out that counter's answers from the training truths, and is empty if there are none either.
func (b *scoreboard) medianGuess() sample {
	for _, c := range b.counters {
		if s := b.cleanErrors(c.Name); c.Kind == medianKind && len(c.TrainedOn) == 0 && scored(s) && s.unanswered() == 0 {
			return s
		}
	}
	logs := map[uint64]map[int][]float64{} // by seed and size
	for _, t := range b.records.Truths {
		if t.Dataset == b.dataset && t.Attack == records.Clean && t.Split == "train" && !t.BoundOnly && !t.Copy {
			if logs[t.Seed] == nil {
				logs[t.Seed] = map[int][]float64{}
			}
			logs[t.Seed][t.Size] = append(logs[t.Seed][t.Size], math.Log2(t.Floored()))
		}
	}
	var scores []score
	for _, t := range list.Where(b.clean, func(t *records.Truth) bool { return logs[t.Seed] != nil }) {
		distance := func(size int) float64 { return math.Abs(float64(size - t.Size)) }
		nearest := slices.MinFunc(slices.Sorted(maps.Keys(logs[t.Seed])), comparing(distance))
		scores = append(scores, b.scoreOf(t, &records.Estimate{Value: min(math.Exp2(stats.Median(logs[t.Seed][nearest])), math.MaxFloat64)}))
	}
	return newSample(scores, score.qError)
}

// guessName is the name of the study's own counter median, if it has one.
func (b *scoreboard) guessName() string {
	c, _ := list.Find(b.whole.counters, func(c records.Counter) bool { return c.Kind == medianKind && len(c.TrainedOn) == 0 })
	return b.counterName(cmp.Or(c.Name, medianKind))
}

// learners lists the counters that may learn and have clean errors, with the featured one first.
func (b *scoreboard) learners() []string {
	all := list.Distinct(append([]string{b.featured()}, b.counterNames()...), func(name string) string { return name })
	return list.Where(all, func(name string) bool { return mayLearn(b.counter(name)) && scored(b.cleanErrors(name)) })
}

func (b *scoreboard) beatsGuess(counter string, e end) bool {
	const rounding = 1e-9 // of logarithms: a copy of the guess does not beat it
	return b.cleanErrors(counter).at(e).median(score.qError) < (1-rounding)*b.guess.at(e.opposite()).median(score.qError)
}

func (b *scoreboard) unlearned() []string {
	return list.Where(b.learners(), func(name string) bool { return scored(b.guess) && !b.beatsGuess(name, end{}) })
}

func (b *scoreboard) withCleanErrors(counters []string) string {
	return page.Listed(list.Map(counters, func(name string) string {
		return b.counterName(name) + " (" + b.cleanErrors(name).medianText(score.qError) + ")"
	}))
}

// unlearnedFinding names every counter that does not beat the guess, on any data set.
func unlearnedFinding(boards []*scoreboard) []string {
	var clauses, names []string
	for _, b := range boards {
		if counters := b.unlearned(); len(counters) > 0 {
			clauses = append(clauses, fmt.Sprintf("on the clean graph %s, %s %s not beat the q-error of %s (%s)",
				b.named(), b.withCleanErrors(counters), plural(len(counters), "does", "do"), b.guessName(), b.guess.medianText(score.qError)))
			for _, name := range counters {
				names = list.Including(names, name)
			}
		}
	}
	if len(clauses) == 0 {
		return nil
	}
	return []string{sentence(strings.Join(clauses, "; ")+", which only guesses the median training count of each size") +
		plural(len(names), " Its", " Their") + " robustness therefore means little."}
}

func (b *scoreboard) guessDetail() []string {
	learners := b.learners()
	if len(learners) == 0 || !scored(b.guess) {
		return nil
	}
	text := fmt.Sprintf("On the clean graph %s, guessing the median training count of each size has a median q-error of %s, against %s.",
		b.named(), b.guess.medianText(score.qError), b.withCleanErrors(learners))
	if uncertain(b.guess) {
		text += survival(endsOf(score.qError), func(e end) int {
			return len(list.Where(learners, func(name string) bool { return b.beatsGuess(name, e) }))
		}, "that of the guess is "+b.guess.medianSpan(score.qError))
	}
	return []string{text}
}

func (b *scoreboard) guessCaveat() []string {
	if scored(b.guess) {
		return nil
	}
	return page.SentenceOver(list.Map(b.learners(), b.counterName), "The results of "+b.named()+" have no training counts, so nothing shows that",
		" can beat a guess of the median count.")
}
