package harness

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/internal/testing/testkit"
)

// sizesConfig has a graph without labels in which each edge is present by this chance.
func sizesConfig(t *testing.T, order int, density float64, sample string) string {
	config := writeConfig(t, "[[dataset]]\ngraph = 'g.txt'\n[dataset.sample]\nper_size = 20\n"+sample+splitStudy+plainCounter)
	var edges strings.Builder
	r := testkit.Rand(1)
	for u := 1; u < order; u++ {
		for v := range u {
			if v == u-1 || r.Float64() < density {
				fmt.Fprintln(&edges, u, v)
			}
		}
	}
	write(t, filepath.Join(filepath.Dir(config), "g.txt"), edges.String())
	return config
}

func checkSampledSizes(t *testing.T, config, out string, want ...int) (notices string) {
	t.Helper()
	s, _, err := prepare(t.Context(), config, Options{Out: out, Notice: func(text string) { notices += text }})
	must(t, err)
	if got := s.env.AllDatasets()[0].Sample.Sizes; !slices.Equal(got, want) {
		t.Errorf("the sizes are %v, want %v", got, want)
	}
	return notices
}

func TestDefaultSizesAreLoweredOnlyWhereTheyWouldNotFinish(t *testing.T) {
	dense := sizesConfig(t, 400, 0.4, "")
	if notices := checkSampledSizes(t, dense, "", 3, 4, 5); !strings.Contains(notices, "the sampled ones have 3, 4, 5 vertices") {
		t.Error(notices)
	}
	checkSampledSizes(t, sizesConfig(t, 400, 0.4, "sizes = [4, 8, 16]\n"), "", 4, 8, 16)

	// A run that sampled the default sizes keeps them.
	out := filepath.Join(t.TempDir(), "out")
	_, err := Run(t.Context(), sizesConfig(t, 40, 0.01, ""), Options{Out: out})
	must(t, err)
	checkSampledSizes(t, dense, out, 4, 8, 16)
}

func TestSuggestAcceptsFewQueriesThatFoldersSplit(t *testing.T) {
	dir := filepath.Dir(splitConfig(t, "", map[string]int{"train/a": 3, "test/b": 4}))
	s := SuggestOptions{Name: "g", Config: filepath.Join(dir, "new.toml"), Graph: filepath.Join(dir, "g.graph"), Queries: filepath.Join(dir, "q")}
	_, text, err := Suggest(t.Context(), s, Options{})
	must(t, err)
	write(t, s.Config, text)
	_, err = Tasks(t.Context(), s.Config, Options{})
	must(t, err)
}
