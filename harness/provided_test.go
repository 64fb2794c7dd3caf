package harness

import (
	"context"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/models"
)

// constantCounter hides its answer where no config key would show it.
type constantCounter struct {
	Note   string `toml:"note"`
	kind   string
	answer map[string]*float64
}

func constant(kind string, answer float64) []models.Counter {
	return []models.Counter{&constantCounter{Note: "two\nlines", kind: kind, answer: map[string]*float64{"all": &answer}}}
}

func (c *constantCounter) Traits() models.Traits { return models.Traits{Kind: c.kind, Version: 1} }
func (*constantCounter) Validate() error         { return nil }
func (c *constantCounter) Fit(context.Context, models.Training) (models.Model, error) {
	return c, nil
}
func (c *constantCounter) Restore(models.Setting, []byte) (models.Model, error) { return c, nil }
func (*constantCounter) MarshalBinary() ([]byte, error)                         { return nil, nil }
func (c *constantCounter) Estimate(_ context.Context, queries []models.Query) ([]models.Estimate, error) {
	return slices.Repeat([]models.Estimate{{Value: *c.answer["all"]}}, len(queries)), nil
}

const providedConfig = smallDataset + "[robustness]\nattacks = ['random']\nscopes = ['query']\n"

func TestAProgramsOwnCounterIsStoredByAllItsFields(t *testing.T) {
	config, out := writeConfig(t, providedConfig+"[[counter]]\nname = 'renamed'\nkind = 'mine'\n"), filepath.Join(t.TempDir(), "out")
	_, err := Run(t.Context(), config, Options{Out: out, Counters: constant("mine", 7)})
	must(t, err)
	for answer, want := range map[float64][]string{7: nil, 8: {"train", "estimate"}} {
		tasks, err := Tasks(t.Context(), config, Options{Out: out, Counters: constant("mine", answer)})
		must(t, err)
		missing := list.Map(list.Where(tasks, func(t Task) bool { return !t.Stored }), func(t Task) string { return t.Kind })
		if !slices.Equal(missing, want) {
			t.Errorf("with the answer %g, %v are to be computed", answer, missing)
		}
	}
	must(t, Export(t.Context(), ExportOptions{To: filepath.Join(t.TempDir(), "export")}, Options{Out: out}))
	cases, _ := filepath.Glob(filepath.Join(out, "replay", "*", "case.json"))
	e, err := Replay(t.Context(), ReplayOptions{Case: filepath.Dir(cases[0]), External: true}, Options{Counters: constant("mine", 7)})
	if err != nil || e.Value != 7 || e.Counter != "renamed" {
		t.Errorf("the replay gives %+v, %v", e, err)
	}
}

func TestAProgramsOwnCounterNeedsANewName(t *testing.T) {
	for want, counters := range map[string][]models.Counter{
		`"lss" is taken`:      constant("lss", 1),
		`"mine" is taken`:     slices.Concat(constant("mine", 1), constant("mine", 2)),
		"name is empty":       constant("", 1),
		"pointer to a struct": {nil},
	} {
		if _, err := Tasks(t.Context(), writeConfig(t, providedConfig), Options{Counters: counters}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %s, got %v", want, err)
		}
	}
}
