package robustness

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/models"
)

// constant is a counter that says that it learns, and gives one answer to everything.
type constant struct {
	*spy
	bruteForce
	answer float64
}

func (c constant) Fit(context.Context, models.Training) (models.Model, error) { return c, nil }
func (c constant) Restore(models.Setting, []byte) (models.Model, error)       { return c, nil }

func (c constant) Estimate(_ context.Context, queries []models.Query) ([]models.Estimate, error) {
	return slices.Repeat([]models.Estimate{{Value: c.answer}}, len(queries)), nil
}

func TestAStudyWarnsOfACounterThatLearnedNothing(t *testing.T) {
	for _, c := range []struct {
		method models.Counter
		want   string
	}{
		{&constant{spy: newSpy()}, "answers 0 to all test queries"},
		{&constant{spy: newSpy(), answer: 1e30}, "far worse than one constant answer"},
		{newSpy(), ""},
	} {
		f := fixture{settings: "attacks = ['random']\nscopes = ['workload']\nmodes = ['frozen']", method: c.method}
		f.run(t)
		if said := strings.Join(f.env.Notices(), "\n"); strings.Contains(said, "diverged") != (c.want != "") || !strings.Contains(said, c.want) {
			t.Errorf("the notices are %q; want %q", said, c.want)
		}
	}
}
