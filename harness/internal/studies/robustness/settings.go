package robustness

import (
	"cmp"
	"fmt"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/harness/internal/study"
	"github.com/countercheck/countercheck/matching"
)

// scope says who gets an attack's budget.
type scope string

const (
	workloadScope scope = "workload" // one set of edges for all queries
	queryScope    scope = "query"    // each query its own
)

// mode says whether a counter may learn from the attacked graph.
type mode string

const (
	retrain mode = "retrain"
	frozen  mode = "frozen"
)

// Settings are the keys of the [robustness] table.
type Settings struct {
	Datasets []string `toml:"datasets"`
	Counters []string `toml:"counters"`
	// Attacks is nil for the perturbation paper's four and every [[attack]].
	Attacks []string `toml:"attacks"`
	Budgets []int    `toml:"budgets"`
	Scopes  []scope  `toml:"scopes"`
	Modes   []mode   `toml:"modes"`
	// TestQueries limits the test queries of each data set; 0 keeps all.
	TestQueries int `toml:"test_queries,omitzero"`

	// SplitSeed is apart from the run's seeds so that all of them share their test
	// queries, and with those the costly attacks and counts.
	SplitSeed   uint64          `toml:"split_seed"`
	Scoring     attacks.Scoring `toml:"scoring"`
	AttackSteps int64           `toml:"attack_steps"`
	TruthSteps  int64           `toml:"truth_steps"`
	TruthEffort float64         `toml:"truth_effort"`
	Stealth     bool            `toml:"stealth"`
}

// New returns the study with its defaults, which are those of the paper.
func New() study.Study {
	return &Settings{
		Budgets:     []int{10},
		Scopes:      []scope{workloadScope, queryScope},
		Modes:       []mode{retrain, frozen},
		SplitSeed:   1,
		TruthSteps:  matching.DefaultTruthSteps,
		TruthEffort: matching.DefaultTruthEffort,
		Stealth:     true,
	}
}

func (s *Settings) check() error {
	for _, budget := range s.Budgets {
		if budget < 1 || budget > study.MaxBudget {
			return fmt.Errorf("budgets lists %d; an attack changes from 1 to %d edges", budget, study.MaxBudget)
		}
	}
	switch {
	case s.TestQueries < 0:
		return fmt.Errorf("test_queries is %d; it must be positive, or 0 for all", s.TestQueries)
	case s.AttackSteps < 0:
		return fmt.Errorf("attack_steps is %d; it must be positive, or 0 for the attack's own default", s.AttackSteps)
	case s.TruthSteps < 1:
		return fmt.Errorf("truth_steps is %d; it must be at least 1", s.TruthSteps)
	case s.TruthEffort < 1 || s.TruthEffort > maxTruthEffort:
		return fmt.Errorf("truth_effort is %g; it must be from 1 to %d", s.TruthEffort, maxTruthEffort)
	}
	return cmp.Or(
		study.CheckList("budgets", s.Budgets),
		study.CheckList("scopes", s.Scopes, workloadScope, queryScope),
		study.CheckList("modes", s.Modes, retrain, frozen),
	)
}

const (
	maxTruthEffort = 1_000_000
	// truthAdvantage is how many times a counter's samples an estimated truth must have to judge it.
	truthAdvantage = 10
)

func (s *Settings) checkJudges(c *study.Counter) error {
	if effort := c.Method.Traits().Effort; s.TruthEffort < truthAdvantage*effort {
		return fmt.Errorf("truth_effort is %g, too little to judge counter %q, whose effort is %g: raise it to %g",
			s.TruthEffort, c.Name, effort, truthAdvantage*effort)
	}
	return nil
}
