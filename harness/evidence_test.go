package harness

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/render/table"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

// Whole runs whose reports once claimed more than their cases showed.

func summaryOf(t *testing.T, config string) (out, text string) {
	t.Helper()
	out = filepath.Join(t.TempDir(), "out")
	results, err := Run(t.Context(), writeConfig(t, config), Options{Out: out})
	if !errors.Is(err, ErrIncomplete) {
		must(t, err)
	}
	findings, caveats, err := results.Summary()
	must(t, err)
	return out, strings.Join(append(findings, caveats...), "\n")
}

const frozenMedian = "[[counter]]\nkind = 'median'\n[robustness]\nattacks = ['random', 'hubs']\nscopes = ['workload']\nmodes = ['frozen']\nstealth = false\n"

// WordNet's small queries have billions of embeddings, and rough truths do for these tests.
const roughTruths = "budgets = [1]\ntruth_steps = 1000\ntruth_effort = 1\n"

func wordNet(t *testing.T, queries string) string {
	return fmt.Sprintf("[[dataset]]\nname = 'd'\ngraph = '%s'\nqueries = '%s'\nsizes = [4]\n", testkit.Data(t, "wordnet", "wordnet.graph"), testkit.Data(t, "wordnet", queries))
}

// With one label, the queries of four vertices have at most six shapes.
const oneLabel = "[[dataset]]\nname = 'd'\ngenerate = {vertices = 40, edges = 160, labels = 1}\nsample = {sizes = [4], per_size = 60}\n"

func TestCopiesOfOneTestQueryGiveNoIntervalAndNoTest(t *testing.T) {
	check := func(t *testing.T, dataset string) {
		out, text := summaryOf(t, dataset+frozenMedian+roughTruths)
		board, test := readCSV(t, out, "tables", "leaderboard-d.csv")[0], readCSV(t, out, "tables", "tests-d.csv")[0]
		if board["clean"] == "" || board["clean low"]+board["hubs low"]+test["p"] != "" || test["queries"] != "1" || !strings.Contains(text, "has one test shape") {
			t.Errorf("the leaderboard has %v, the test %v, and the report says\n%s", board, test, text)
		}
		copies := len(readCSV(t, out, "results", "shapes.csv"))
		if rows := len(readCSV(t, out, "results", "estimates.csv")); copies < 2 || rows != 3*copies {
			t.Errorf("%d rows for %d named test queries", rows, copies)
		}
	}
	t.Run("generated", func(t *testing.T) { check(t, oneLabel) })
	t.Run("wordnet", func(t *testing.T) { check(t, wordNet(t, "queries")) })
}

func TestMostShapesTrainAndTheReportGivesTheirNumbers(t *testing.T) {
	out, text := summaryOf(t, wordNet(t, "all-queries")+strings.Replace(frozenMedian, ", 'hubs'", "", 1)+roughTruths)
	queries, shapes := 0, map[string]int{}
	for _, row := range readCSV(t, out, "tables", "splits-d.csv") {
		n, _ := strconv.Atoi(row["queries"])
		queries += n
		shapes[row["split"]], _ = strconv.Atoi(row["shapes"])
	}
	said := fmt.Sprintf("train queries of %d shapes", shapes["train"])
	if queries != 200 || shapes["train"]+shapes["validation"]+shapes["test"] != 15 || shapes["train"] < 10 || !strings.Contains(text, said) {
		t.Errorf("%d queries have the shapes %v, and the report says\n%s", queries, shapes, text)
	}
}

const asQuitter = "act-as-quitter"

// serveQuitter is an external counter that is exact, but gives up where added edges double the count.
func serveQuitter() {
	type received struct {
		Labels       []string
		Edges, Added [][3]any
	}
	var data received
	count := func(query received, added [][3]any) int64 {
		var b graph.Builder
		for _, label := range data.Labels {
			b.AddVertex("", label)
		}
		for _, e := range slices.Concat(data.Edges, added) {
			b.AddEdge(graph.Vertex(e[0].(float64)), graph.Vertex(e[1].(float64)), e[2].(string))
		}
		g, _, _ := b.Build()
		p, _ := graph.NewPattern("", false, list.Map(query.Labels, func(label string) graph.PatternVertex { return graph.PatternVertex{Label: label} }),
			list.Map(query.Edges, func(e [3]any) graph.PatternEdge {
				return graph.PatternEdge{From: int(e[0].(float64)), To: int(e[1].(float64)), Label: e[2].(string)}
			}))
		return testkit.Count(g, p, graph.Mono)
	}
	for input := json.NewDecoder(os.Stdin); ; {
		var request struct {
			Type  string
			ID    int
			Graph *received
			Query received
		}
		if input.Decode(&request) != nil {
			return
		}
		if request.Graph != nil {
			data = *request.Graph
		}
		if request.Type != "estimate" {
			fmt.Println(`{"protocol": 1, "model": 0}`)
		} else if attacked := count(request.Query, request.Query.Added); attacked >= 2*count(request.Query, nil) {
			fmt.Printf(`{"id": %d, "error": "too many"}`+"\n", request.ID)
		} else {
			fmt.Printf(`{"id": %d, "estimate": %d}`+"\n", request.ID, attacked)
		}
	}
}

func TestACounterThatGivesUpUnderAttackIsNotCalledRobust(t *testing.T) {
	out, text := summaryOf(t, "[[dataset]]\nname = 'd'\ngenerate = {vertices = 50, edges = 110, labels = 8}\nsample = {sizes = [4], per_size = 300}\n"+
		fmt.Sprintf("[[counter]]\nname = 'quitter'\nkind = 'external'\ncommand = ['%s', '%s']\n", os.Args[0], asQuitter)+
		"[robustness]\nattacks = ['random', 'topksub']\nscopes = ['query']\nmodes = ['frozen']\nstealth = false\n")
	shapeOf, counts := map[string]string{}, map[[2]string]int{}
	for _, row := range readCSV(t, out, "results", "shapes.csv") {
		shapeOf[row["query"]] = row["shape"]
	}
	for _, row := range readCSV(t, out, "results", "truths.csv") {
		counts[[2]string{row["query"], row["attack"]}], _ = strconv.Atoi(row["truth"])
	}
	doubled := map[string]bool{}
	for query, shape := range shapeOf {
		doubled[shape] = doubled[shape] || counts[[2]string{query, "topksub"}] >= 2*counts[[2]string{query, "none"}]
	}
	unanswered := len(list.Where(slices.Collect(maps.Values(doubled)), func(yes bool) bool { return yes }))
	want := fmt.Sprintf("∞‡ under its worst attack, topksub (10 changes, query scope, frozen), which left %d of %d unanswered", unanswered, len(doubled))
	if !strings.Contains(text, want) || strings.Contains(text, "raises it") {
		t.Errorf("want %q in\n%s", want, text)
	}
}

func TestScoredNaNsRankBelowTheirWorkingTwin(t *testing.T) {
	out := finishedRun(t)
	file := "counter,dataset,query,attack,budget,scope,seed,estimate\n"
	for i, row := range readCSV(t, export(t, out, ExportOptions{}), "cases.csv") {
		place, answer := strings.Join([]string{row["dataset"], row["query"], row["attack"], row["budget"], row["scope"], row["seed"]}, ","), row["truth"]
		if row["attack"] == "topksub" {
			answer = []string{"NaN", "-1", ""}[i%3]
		}
		file += fmt.Sprintf("twin,%s,%s000\nbroken,%s,%s\n", place, row["truth"], place, answer)
	}
	_, err := Score(t.Context(), ScoreOptions{File: write(t, filepath.Join(t.TempDir(), "s.csv"), file)}, Options{Out: out})
	must(t, err)
	board := readCSV(t, out, "tables", "leaderboard-small.csv")
	if last := board[len(board)-1]; last["counter"] != "broken" || last["topksub"] != "Inf" || last["topksub unanswered"] != "true" || last["random"] != "1" {
		t.Errorf("the last row is %v", last)
	}
}

func TestTheSamplersExactAnswersReachTheReport(t *testing.T) {
	out, text := summaryOf(t, smallDataset+strings.Replace(frozenMedian, "median", "sampler", 1))
	if row := readCSV(t, out, "tables", "exact-answers-small.csv")[0]; row["exact"] != "1" || !strings.Contains(text, "sampler counts exactly in 100% of") {
		t.Errorf("the table has %v, and the report says\n%s", row, text)
	}
}

func TestTheReportWorksOutWhatTheCounterMedianWouldAnswer(t *testing.T) {
	const withCopies = "[[dataset]]\nname = 'd'\ngenerate = {vertices = 40, edges = 90, labels = 3}\nsample = {sizes = [3, 4], per_size = 150}\n"
	study := strings.Replace(frozenMedian, ", 'hubs'", "", 1)
	out, _ := summaryOf(t, withCopies+study)
	want, _ := strconv.ParseFloat(readCSV(t, out, "tables", "summary.csv")[0]["clean"], 64)
	out, _ = summaryOf(t, withCopies+strings.Replace(study, "'median'", "'lss'\nepochs = 1", 1))
	if page := read(t, filepath.Join(out, "report.html")); !strings.Contains(page, "of each size has a median q-error of "+table.Format(want)+",") {
		t.Errorf("the report lacks %v", want)
	}
}
