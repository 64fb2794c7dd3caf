package offline

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/harness/internal/study"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/table"
)

// series is one counter's answers to all test queries of a trial.
type series struct {
	trial         records.Case
	counter, mode string
}

type scorer struct {
	edges   changedEdges
	byQuery map[string][]records.Truth // by the name as it is, and as a CSV file holds it
	answers map[series]map[string]Row

	unknown, unscored, retrained []string
}

// Score adds the rows' estimates to r, in place of any that were scored under the same
// counter's name. A test query that a trial's rows leave out is recorded as a failure.
func Score(r *records.Robustness, rows []Row, noticef func(string, ...any)) error {
	s := &scorer{edges: indexEdges(r), byQuery: map[string][]records.Truth{}, answers: map[series]map[string]Row{}}
	for _, truth := range r.Truths {
		for _, name := range slices.Compact([]string{truth.Query, table.CSVText(truth.Query)}) {
			s.byQuery[name] = append(s.byQuery[name], truth)
		}
	}
	for _, row := range rows {
		if row.Blank {
			continue
		}
		if err := cmp.Or(checkCounter(r, row.Counter), s.add(row)); err != nil {
			return fmt.Errorf("%s: %w", row.Place, err)
		}
	}
	counters := list.Distinct(slices.Collect(maps.Keys(s.answers)), func(key series) string { return key.counter })
	if len(s.unknown) > 0 {
		noticef("rows left out because the run has no such query or case (%d): %s", len(s.unknown), listSome(s.unknown, ", "))
	}
	if len(s.unscored) > 0 {
		noticef("rows left out because only test queries are scored (%d): %s", len(s.unscored), listSome(s.unscored, ", "))
	}
	if len(s.retrained) > 0 {
		noticef("rows left out because an attack that asks a counter is scored only in the mode frozen (%d): %s", len(s.retrained), listSome(s.retrained, ", "))
	}
	if len(counters) == 0 {
		return errors.New("no row gives an estimate for a test query of this run; `countercheck data export` lists those")
	}
	slices.Sort(counters)
	for _, counter := range counters {
		s.record(r, counter, noticef)
	}
	return nil
}

func checkCounter(r *records.Robustness, name string) error {
	if slices.ContainsFunc(r.Counters, func(c records.Counter) bool { return c.Name == name && c.Kind != records.ScoredKind }) {
		return fmt.Errorf("the run has its own counter %q: choose another name with --name", name)
	}
	if err := study.CheckName(name); err != nil {
		return fmt.Errorf("the counter's %w", err)
	}
	return nil
}

func (s *scorer) add(row Row) error {
	var cases []records.Case
	known := false
	for _, truth := range s.byQuery[row.Query] {
		if row.fits(truth.Case) {
			if known = true; truth.Split == records.TestSplit {
				cases = append(cases, truth.Case)
			}
		}
	}
	switch place := fmt.Sprintf("%s (%s)", row.Query, row.Place); {
	case !known:
		s.unknown = append(s.unknown, place)
	case len(cases) == 0:
		s.unscored = append(s.unscored, place)
	case cases[0].Against != "" && row.Mode == "retrain":
		s.retrained = append(s.retrained, place)
		return nil
	}
	for _, c := range cases {
		if c != cases[0] && s.edges.graphOf(c) != s.edges.graphOf(cases[0]) {
			return fmt.Errorf("query %s could be on different graphs (%s; %s): give its dataset, budget, scope and seed%s",
				row.Query, study.Describe(cases[0]), study.Describe(c), againstHint(c))
		}
		key := series{trial: trialOf(c), counter: row.Counter}
		if c.Attack != records.Clean {
			key.mode = cmp.Or(row.Mode, "frozen")
		}
		if s.answers[key] == nil {
			s.answers[key] = map[string]Row{}
		}
		if earlier, ok := s.answers[key][c.Query]; ok && (earlier.Value != row.Value || earlier.Failure != row.Failure) {
			return fmt.Errorf("query %s on %s has another estimate at %s", row.Query, study.Describe(c), earlier.Place)
		}
		s.answers[key][c.Query] = row
	}
	return nil
}

func againstHint(c records.Case) string {
	if c.Against == "" {
		return ""
	}
	return ", and in the column against the counter that was attacked"
}

func (row Row) fits(c records.Case) bool {
	is := func(given string, value any) bool {
		text := fmt.Sprint(value)
		return given == "" || given == text || given == table.CSVText(text)
	}
	attack := cmp.Or(row.Attack, records.Clean)
	return (strings.EqualFold(attack, c.Attack) || is(attack, c.Attack)) && is(row.Against, c.Against) && is(row.Dataset, c.Dataset) && is(row.Seed, c.Seed) &&
		is(row.Budget, c.Budget) && (c.Attack == records.Clean || is(row.Scope, c.Scope))
}

func (s *scorer) record(r *records.Robustness, counter string, noticef func(string, ...any)) {
	r.Counters = slices.DeleteFunc(r.Counters, func(c records.Counter) bool { return c.Name == counter })
	r.Counters = append(r.Counters, records.Counter{Name: counter, Kind: records.ScoredKind})
	own := func(e records.Estimate) bool { return e.Counter == counter }
	r.Estimates, r.Transfers = slices.DeleteFunc(r.Estimates, own), slices.DeleteFunc(r.Transfers, own)
	var missing []string
	unanswered := map[string]bool{}
	for _, truth := range r.Truths {
		if truth.Split != records.TestSplit {
			continue
		}
		// Changes that were found against another counter say nothing of an attack that asks this one.
		estimates := &r.Estimates
		if truth.Against != "" {
			estimates = &r.Transfers
		}
		before := len(*estimates)
		for _, mode := range []string{"", "retrain", "frozen"} {
			answers, ok := s.answers[series{trialOf(truth.Case), counter, mode}]
			if !ok {
				continue
			}
			row, ok := answers[truth.Query]
			if !ok {
				row.Failure = "the scored file has no estimate"
				missing = append(missing, fmt.Sprintf("%s on %s", truth.Query, study.Describe(truth.Case)))
			}
			*estimates = append(*estimates, records.Estimate{Case: truth.Case, Mode: mode, Counter: counter, Value: row.Value, Failure: row.Failure})
		}
		if len(*estimates) == before {
			unanswered[study.Describe(truth.Case)] = true
		}
	}
	if len(missing) > 0 {
		noticef("%s: missing test queries, which count as failures (%d): %s", counter, len(missing), listSome(missing, "; "))
	}
	if len(unanswered) > 0 {
		noticef("%s: no estimates at all, which ranks it last, for %s", counter, listSome(slices.Sorted(maps.Keys(unanswered)), "; "))
	}
}

// KeepScores copies the scored counters of a folder's earlier results into its
// new ones, if all their cases still have the same graphs and queries.
func KeepScores(earlier, later *records.Results, noticef func(string, ...any)) {
	old, r := earlier.Robustness(), later.Robustness()
	if old == nil {
		return
	}
	for _, counter := range old.Counters {
		if counter.Kind != records.ScoredKind {
			continue
		}
		own := func(e records.Estimate) bool { return e.Counter == counter.Name }
		estimates, transfers := list.Where(old.Estimates, own), list.Where(old.Transfers, own)
		if r == nil || checkCounter(r, counter.Name) != nil || !slices.Equal(earlier.Run.Inputs, later.Run.Inputs) || !stillApply(slices.Concat(estimates, transfers), old, r) {
			noticef("the scored estimates of %s are left out, because the study has changed: export and score again", counter.Name)
			continue
		}
		r.Counters, r.Estimates, r.Transfers = append(r.Counters, counter), append(r.Estimates, estimates...), append(r.Transfers, transfers...)
	}
}

func stillApply(estimates []records.Estimate, old, r *records.Robustness) bool {
	if !slices.Equal(old.Datasets, r.Datasets) || len(old.Queries) != len(r.Queries) {
		return false
	}
	tested := map[records.Case]bool{}
	for _, truth := range r.Truths {
		tested[truth.Case] = truth.Split == records.TestSplit
	}
	oldEdges, edges := indexEdges(old), indexEdges(r)
	return !slices.ContainsFunc(estimates, func(e records.Estimate) bool {
		return !tested[e.Case] || oldEdges.graphOf(e.Case) != edges.graphOf(e.Case)
	})
}
