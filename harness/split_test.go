package harness

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/models"
)

const (
	splitStudy    = "[robustness]\nattacks = ['topksub']\nbudgets = [1]\nmodes = ['frozen']\n"
	medianCounter = "[[counter]]\nkind = 'median'\n"
	plainCounter  = "[[counter]]\nkind = 'independence'\n"
)

// splitConfig has a path of 12 vertices as its graph. Each query is a path with the given number of vertices.
func splitConfig(t *testing.T, keys string, queries map[string]int) string {
	config := writeConfig(t, "[[dataset]]\ngraph = 'g.graph'\n"+keys+splitStudy)
	write(t, filepath.Join(filepath.Dir(config), "g.graph"), pathText(12, 0))
	for name, n := range queries {
		write(t, filepath.Join(filepath.Dir(config), "q", name), pathText(n, 0))
	}
	return config
}

// splitOf returns "query split" for each query that a run counted, and its notices.
func splitOf(t *testing.T, config string) (rows []string, notices string) {
	t.Helper()
	out := filepath.Join(t.TempDir(), "out")
	_, err := Run(t.Context(), config, Options{Out: out, Notice: func(text string) { notices += text + "\n" }})
	must(t, err)
	results, err := loadResults(out)
	must(t, err)
	for _, truth := range results.Robustness().Truths {
		rows = list.Including(rows, truth.Query+" "+truth.Split)
	}
	slices.Sort(rows)
	return rows, notices
}

func TestFoldersSplitTheQueriesAndAnOverlapIsReported(t *testing.T) {
	config := splitConfig(t, "queries = 'q'\n"+medianCounter, map[string]int{"Test/a": 3, "Test/b": 7, "train/c": 3, "val/d": 4})
	rows, notices := splitOf(t, config)
	if diff := cmp.Diff([]string{"a test", "b test", "c train", "d validation"}, rows); diff != "" {
		t.Error(diff)
	}
	if !strings.Contains(notices, "1 of the 2 test queries of g are isomorphic to a training or validation query, as a is to c") {
		t.Error(notices)
	}
	// The training query is a copy of a test query that comes first, and must be learned all the same.
	for _, e := range measure(t, config).Estimates {
		if fmt.Sprintf("%.6g", e.Value) != "20" {
			t.Errorf("the median of the one training count, 20, is %+v", e)
		}
	}
}

func TestASplitFileSplitsTheQueries(t *testing.T) {
	config := splitConfig(t, "queries = 'q'\nsplit_file = 's.csv'\n"+medianCounter, map[string]int{"a.graph": 3, "b.graph": 4, "c.graph": 5, "d.graph": 6})
	table := filepath.Join(filepath.Dir(config), "s.csv")
	write(t, table, "split,query\ntest,a.graph\nTrain,q/b.graph\nvalid,c\ntest,a.graph\n")
	rows, notices := splitOf(t, config)
	if diff := cmp.Diff([]string{"a.graph test", "b.graph train", "c.graph validation"}, rows); diff != "" || !strings.Contains(notices, "such as d.graph; they are left out") {
		t.Error(diff, notices)
	}
	for text, want := range map[string]string{
		"a,test\nz,train\n": `s.csv, line 3: no query is called "z"`,
		"a,test\na,train\n": "s.csv, line 3: a.graph is listed for both test and train",
		"a,exam\n":          `s.csv, line 2: the split "exam"`,
		"a,train\n":         "lists no test query",
		"a,test\n":          "counter median needs training queries",
	} {
		write(t, table, "query,split\n"+text)
		if _, err := Tasks(t.Context(), config, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %s, got %v", want, err)
		}
	}
}

func TestTestQueriesAloneServeCountersThatNeedNoTraining(t *testing.T) {
	for keys, want := range map[string][]string{
		"queries = 'q'\n":                      {"a test", "b test"},
		"queries = 'q'\nsplit = [0, 0, 100]\n": {"a test", "b test"},
		"patterns = ['path:3', 'star:3']\n":    {"path:3 test", "star:3 test"},
		"queries = 'path:4'\n":                 {"path:4 test"},
	} {
		if rows, _ := splitOf(t, splitConfig(t, keys+plainCounter, map[string]int{"test/a": 3, "test/b": 4})); !slices.Equal(rows, want) {
			t.Errorf("%s gives %v", keys, rows)
		}
	}
	config := splitConfig(t, "queries = 'q'\n[[counter]]\nkind = 'external'\ncommand = ['go']\n", map[string]int{"test/a": 3})
	s, _, err := prepare(t.Context(), config, Options{})
	must(t, err)
	if resolved, _ := s.resolved(); !strings.Contains(resolved, "learns = false") {
		t.Error(resolved)
	}
}

func TestANamedPatternIsTestedAndMayOverlap(t *testing.T) {
	rows, notices := splitOf(t, splitConfig(t, "queries = 'q'\npatterns = ['star:3']\n"+medianCounter, map[string]int{"train/a": 3, "test/b": 4}))
	if !slices.Equal(rows, []string{"a train", "b test", "star:3 test"}) || !strings.Contains(notices, "as star:3 is to a") {
		t.Error(rows, notices)
	}
}

func TestWrongSplitsAndPatternsAreNamed(t *testing.T) {
	for keys, want := range map[string]string{
		"split = [80, 20]\n":                             "c.toml, line 3: dataset: split is [80, 20]",
		"split = [0.8, 0.1, 0.1]\n":                      "add up to 100",
		"split = [nan, 50, 50]\n":                        "a finite number",
		"split = [90, 10, 0]\n":                          "no query to test on",
		"split = [80, 10, 10]\nsplit_file = 'g.graph'\n": "exclude each other",
		"split_file = 'absent.csv'\n":                    "split_file: there is no",
		"patterns = ['square']\n":                        `c.toml, line 3: dataset: patterns: "square" is not a named pattern`,
		"patterns = ['triangle']\n":                      "needs training queries",
	} {
		if _, err := Tasks(t.Context(), splitConfig(t, keys+medianCounter, nil), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %s, got %v", want, err)
		}
	}
}

func TestTrainKeepsTheSplitOfTheFolders(t *testing.T) {
	dir := filepath.Dir(splitConfig(t, "", map[string]int{"test/a": 3, "test/b": 7, "train/c": 3, "train/d": 3}))
	g, _, graphErr := datasets.ReadGraph(t.Context(), filepath.Join(dir, "g.graph"), datasets.Options{})
	queries, splits, _, queryErr := datasets.ReadSplitQueries(t.Context(), []string{filepath.Join(dir, "q")}, datasets.Options{})
	counter, err := models.New("median")
	must(t, graphErr, queryErr, err)
	scores, err := Train(t.Context(), counter, TrainOptions{Graph: g, Queries: queries, Splits: splits, Model: filepath.Join(dir, "m")}, Options{})
	must(t, err)
	got := list.Map(scores, func(s SplitScore) string { return fmt.Sprintf("%s %d %.3g", s.Split, s.Queries, s.Max) })
	if !slices.Equal(got, []string{"train 1 1", "test 2 1.67"}) { // 20 paths of 3 vertices, and 12 of 7
		t.Error(got)
	}
}
