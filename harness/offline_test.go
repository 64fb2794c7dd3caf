package harness

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/harness/internal/offline"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func readCSV(t *testing.T, path ...string) []map[string]string {
	t.Helper()
	lines, err := csv.NewReader(strings.NewReader(read(t, path...))).ReadAll()
	must(t, err)
	rows := make([]map[string]string, len(lines)-1)
	for i, cells := range lines[1:] {
		rows[i] = map[string]string{}
		for column, name := range lines[0] {
			rows[i][name] = cells[column]
		}
	}
	return rows
}

func export(t *testing.T, out string, e ExportOptions) string {
	t.Helper()
	e.To = filepath.Join(t.TempDir(), "export")
	must(t, Export(t.Context(), e, Options{Out: out}))
	return e.To
}

// countExported counts one row of cases.csv by brute force, from the exported files alone.
func countExported(t *testing.T, dir string, row map[string]string) string {
	t.Helper()
	o := datasets.Options{Undirected: true}
	g, _, err := datasets.ReadGraph(t.Context(), filepath.Join(dir, cmp.Or(row["graph_file"], row["clean_graph_file"])), o)
	must(t, err)
	if row["graph_file"] == "" {
		g, _, err = datasets.ApplyChanges(t.Context(), g, filepath.Join(dir, row["changes"]), o)
		must(t, err)
	}
	if row["added_edges"] != "" {
		g, _, err = datasets.AddEdges(t.Context(), g, filepath.Join(dir, row["added_edges"]), o)
		must(t, err)
	}
	queries, _, err := datasets.ReadQueries(t.Context(), []string{filepath.Join(dir, row["query_file"])}, o)
	must(t, err)
	return strconv.FormatInt(testkit.Count(g, queries[0], graph.Mono), 10)
}

func TestExportedFilesHaveTheExportedCounts(t *testing.T) {
	out := finishedRun(t)
	for layout, e := range map[string]ExportOptions{"lss": {Attacks: []string{"topksub"}}, "gcare": {Scopes: []string{"query"}}} {
		e.Layout = layout
		dir := export(t, out, e)
		rows := readCSV(t, dir, "cases.csv")
		if want := 40 * 2 * 3; len(rows) != want {
			t.Errorf("%s: %d cases, want %d", layout, len(rows), want)
		}
		for _, row := range rows {
			if count := countExported(t, dir, row); count != row["truth"] || row["split"] == "test" && row["added_edges"] != "" {
				t.Fatalf("%s: brute force counts %s for %v", layout, count, row)
			}
			if layout != "lss" {
				continue
			}
			parts := strings.Split(row["query_file"], "/")
			read(t, dir, "dataset", parts[1], parts[1]+".txt")
			if truth := read(t, dir, "true_cardinality", parts[1], row["split"]+"_"+row["size"], parts[3]); truth != row["truth"]+"\n" {
				t.Fatalf("LSS would read the count %q for %v", truth, row)
			}
		}
		if err := Export(t.Context(), ExportOptions{To: dir}, Options{Out: out}); err == nil {
			t.Error("a folder with files was overwritten")
		}
	}
}

func TestRemovalsAndAskedCountersSurviveExportAndScoring(t *testing.T) {
	config := writeConfig(t, "seeds = [1]\n"+smallDataset+`
[[counter]]
kind = 'median'
[[counter]]
kind = 'independence'
[[attack]]
name = 'Take-away'
kind = 'greedy-remove'
[[attack]]
name = 'Take_away'
kind = 'random-mixed'
[[attack]]
kind = 'adaptive'
asks = 20
[robustness]
attacks = ['Take-away', 'Take_away', 'adaptive']
budgets = [2]
`)
	o := Options{Out: filepath.Join(t.TempDir(), "out")}
	_, err := Run(t.Context(), config, o)
	must(t, err)
	dir, file, seen := export(t, o.Out, ExportOptions{}), "query,attack,scope,against,estimate\n", map[string]int{}
	for _, row := range readCSV(t, dir, "cases.csv") {
		// countExported reads the new columns only where a script of the first release finds no graph.
		if count := countExported(t, dir, row); count != row["truth"] {
			t.Fatalf("brute force counts %s for %v", count, row)
		}
		if seen[row["against"]]++; row["changes"] != "" {
			seen["changes"]++
		}
		file += strings.Join([]string{row["query"], row["attack"], row["scope"], row["against"], row["truth"]}, ",") + "\n"
	}
	if seen["changes"] == 0 || seen["median"] == 0 || seen["median"] != seen["independence"] {
		t.Fatalf("the export has %v", seen)
	}
	_, err = Score(t.Context(), ScoreOptions{File: write(t, filepath.Join(t.TempDir(), "exact.csv"), file)}, o)
	must(t, err)
	_, err = Run(t.Context(), config, o)
	must(t, err)
	results, err := loadResults(o.Out)
	must(t, err)
	r, truths := results.Robustness(), map[records.Case]float64{}
	for _, truth := range r.Truths {
		truths[truth.Case] = truth.Value
	}
	for i, e := range slices.Concat(r.Transfers, r.Estimates) {
		if e.Counter != "exact" {
			continue
		}
		if seen["scored "+e.Against]++; e.Value != truths[e.Case] || e.Failure != "" || (i < len(r.Transfers)) != (e.Against != "") {
			t.Errorf("scored %+v, where the truth is %v", e, truths[e.Case])
		}
	}
	if seen["scored median"] != seen["median"] {
		t.Errorf("the scores have %v", seen)
	}
}

func TestExportNoticesChangedData(t *testing.T) {
	out := finishedRun(t)
	write(t, filepath.Join(out, manifestName), strings.Replace(read(t, out, manifestName), "vertices = 40", "vertices = 41", 1))
	to := filepath.Join(t.TempDir(), "export")
	err := Export(t.Context(), ExportOptions{To: to}, Options{Out: out})
	if _, statErr := os.Stat(to); err == nil || !strings.Contains(err.Error(), "graph changed since the run") || statErr == nil {
		t.Errorf("got %v", err)
	}
}

func TestScoredTruthsGiveOneAndTheirTenfoldTen(t *testing.T) {
	out := finishedRun(t)
	file := "counter,dataset,query,attack,budget,scope,seed,estimate\nexact,,absent,,,,,1\n"
	var skipped map[string]string
	for _, row := range readCSV(t, export(t, out, ExportOptions{}), "cases.csv") {
		place := strings.Join([]string{row["dataset"], row["query"], row["attack"], row["budget"], row["scope"], row["seed"]}, ",")
		file += fmt.Sprintf("exact,%s,%s\n", place, row["truth"])
		if skipped == nil && row["split"] == "test" {
			skipped = row
			continue
		}
		file += fmt.Sprintf("tenfold,%s,%s0\n", place, row["truth"])
	}
	var notices string
	o := Options{Out: out, Notice: func(text string) { notices += text + "\n" }}
	_, err := Score(t.Context(), ScoreOptions{File: write(t, filepath.Join(t.TempDir(), "s.csv"), file)}, o)
	must(t, err)
	if !strings.Contains(notices, "no such query or case (1): absent") || !strings.Contains(notices, "count as failures (1): "+skipped["query"]) {
		t.Errorf("the notices are\n%s", notices)
	}
	// The scores outlive a new run of the same study.
	_, err = Run(t.Context(), writeConfig(t, smallConfig), o)
	must(t, err)
	seen := map[string]int{}
	for _, row := range readCSV(t, out, "results", "estimates.csv") {
		if row["counter"] != "median" {
			seen[row["counter"]+" "+row["q_error"]]++
		}
	}
	// Each clean estimate has a row under every scope and mode.
	if got, want := fmt.Sprint(seen), "map[exact 1:80 tenfold :4 tenfold 10:76]"; got != want {
		t.Errorf("the q-errors are %s, want %s", got, want)
	}
}

func TestScoringNeverGuessesACase(t *testing.T) {
	out := finishedRun(t)
	results, err := loadResults(out)
	must(t, err)
	query := results.Robustness().Queries[0].Name
	score := func(rows ...offline.Row) error {
		for i := range rows {
			rows[i].Query, rows[i].Counter = query, "mine"+rows[i].Counter
		}
		return offline.Score(results.Robustness(), rows, t.Logf)
	}
	for want, err := range map[string]error{
		"could be on different graphs": score(offline.Row{Attack: "random"}),
		"has another estimate":         score(offline.Row{Value: 1}, offline.Row{Value: 2}),
		"no row gives an estimate":     score(offline.Row{Attack: "gelling"}),
		"for a test query":             score(offline.Row{Budget: "2"}),
		"must not be a path":           score(offline.Row{Counter: "/.."}),
		"has its own counter":          offline.Score(results.Robustness(), []offline.Row{{Counter: "median", Query: query}}, t.Logf),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	must(t, score(offline.Row{Attack: "random", Seed: "2"}), score(offline.Row{Attack: "random", Seed: "1"}))
	changed, err := loadResults(out)
	must(t, err)
	changed.Robustness().Attacks = nil
	offline.KeepScores(results, changed, t.Logf)
	isOf := func(seed uint64) func(records.Estimate) bool {
		return func(e records.Estimate) bool { return e.Counter == "mine" && e.Seed == seed }
	}
	if scored := results.Robustness().Estimates; !slices.ContainsFunc(scored, isOf(1)) || slices.ContainsFunc(scored, isOf(2)) {
		t.Error("scoring again did not replace the earlier estimates")
	}
	if slices.ContainsFunc(changed.Robustness().Estimates, isOf(1)) {
		t.Error("estimates were kept for other graphs than they were made on")
	}
}
