package reports

import (
	"path"
	"regexp"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/chart"
	"github.com/countercheck/countercheck/reports/internal/robustness"
)

func showing(t *testing.T, r *records.Robustness, v View) *Results {
	t.Helper()
	shown, err := resultsOf(r).Showing(v)
	if err != nil {
		t.Fatal(err)
	}
	return shown
}

func TestDisplayNamesChangeAllThatPeopleReadAndNothingElse(t *testing.T) {
	r := newStress()
	r.Counters = []records.Counter{{Name: "a", Kind: "lss"}, {Name: "b", Kind: "sampler", MarksExact: true}}
	r.Transfers = []records.Estimate{{Case: stressCase("adaptive", "a", 0), Mode: "frozen", Counter: "b", Value: 1e6}}
	r.Estimates[len(r.Estimates)-1].Failure = "crashed"
	r.Training = []records.Training{{Case: stressCase(records.Clean, "", 0), Counter: "a", Epochs: []records.Epoch{{Loss: 1}}}}
	dir := t.TempDir()
	if err := records.Save(dir, &resultsOf(r.Robustness).records); err != nil {
		t.Fatal(err)
	}
	put(t, dir+"/results/robustness.json", strings.NewReplacer(`"a"`, `"raw1"`, `"b"`, `"raw2"`, `"kind":"adaptive"`, `"kind":"adaptive"`, `"kind":"random-mixed"`, `"kind":"random-mixed"`,
		`"adaptive"`, `"raw3"`, `"random-mixed"`, `"raw4"`).Replace(filesIn(t, dir)["results/robustness.json"]))
	plain, err := Load(dir)
	if err != nil {
		t.Fatal(err)
	}
	renamed := showing(t, plain.records.Robustness(), View{Names: map[string]string{"raw1": "Ours", "raw2": "Theirs", "raw3": "Search", "raw4": "Mixed"}})
	before, after := written(t, dir, plain, 2), written(t, t.TempDir(), renamed, 2)
	after["terminal.txt"] = printed(t, renamed, PrintOptions{Full: true})
	markup, raw := regexp.MustCompile(`(?s)<style>.*</style>|<[^>]*>`), regexp.MustCompile(`.{0,60}(raw\d|\bnone\b).{0,20}`)
	for name, content := range after {
		switch path.Ext(name) {
		case ".csv", ".json":
			if content != before[name] {
				t.Errorf("%s changed", name)
			}
		case ".html", ".svg", ".md", ".tex", ".txt":
			if found := raw.FindString(markup.ReplaceAllString(content, " ")); found != "" {
				t.Errorf("%s has %q", name, found)
			}
		}
	}
	expectPhrases(t, []string{after["tables/leaderboard-d.tex"]}, "Ours", "Search")
	expectPhrases(t, []string{after["figures/overview-d-query-frozen.svg"]}, ">Theirs<", ">Mixed<", ">clean<")
}

func TestLeavingOutAnAttackMakesNoCounterLookRobust(t *testing.T) {
	r := newStress().Robustness
	s := robustness.View{Counters: []string{"a"}, Attacks: []string{"random"}}.Section(r)
	expectRows(t, columnsOf(t, s, "leaderboard-d", "counter", "random", "all attacks"), "a,1,2")
	expectRows(t, columnsOf(t, s, "breaking-d", "past 10"), "0")
	expectPhrases(t, s.Findings, "This report leaves out random-mixed and adaptive; with all attacks the median worst case is 12.0.")
	rejectPhrases(t, said(s), "that was tried")
	for _, note := range []string{s.Summary.Note, s.Parts[0].Tables[0].Note, chartOf[chart.Matrix](t, s, "overview-d-query-frozen").Note} {
		expectPhrases(t, []string{note}, "also ran random-mixed and adaptive")
	}
	expectRows(t, columnsOf(t, s, "worst_cases", "counter", "worst_q_error"), columnsOf(t, sectionOf(t, r), "worst_cases", "counter", "worst_q_error")...)
}

func TestAChoiceKeepsTheCorrectionForAllTests(t *testing.T) {
	r := smallPlan()
	r.counters, r.settings = []string{"lss", "median"}, []setting{{"query", "frozen"}}
	chosen := robustness.View{Counters: []string{"lss"}, Attacks: []string{"topksub"}}.Section(r.records())
	expectRows(t, columnsOf(t, chosen, "tests-toy", "counter", "Holm p"), columnsOf(t, sectionOf(t, r.records()), "tests-toy", "counter", "Holm p")[0])
}

func TestEveryChoiceCanBePrinted(t *testing.T) {
	r := newStress()
	for i, e := range r.Estimates {
		if e.Attack == "random" {
			r.Estimates[i].Mode = "retrain"
		}
	}
	for _, attacks := range [][]string{nil, {"clean"}, {"random"}, {"adaptive"}} {
		for _, counters := range [][]string{nil, {"b"}, {"b", "a"}} {
			text := printed(t, showing(t, r.Robustness, View{Counters: counters, Attacks: attacks}), PrintOptions{Full: true})
			rejectPhrases(t, []string{text}, "NaN", "%!", "was spared", "no true count after")
			if counters != nil {
				expectPhrases(t, []string{text}, "Findings\n- On “d”, b has")
			}
		}
	}
}

func TestAViewNamesWhatIsWrong(t *testing.T) {
	for want, v := range map[string]View{
		`no counter "c"; it has a and b`: {Counters: []string{"c"}},
		`no attack "hubs"`:               {Attacks: []string{"hubs"}},
		`no counter or attack "c"`:       {Names: map[string]string{"c": "C"}},
		`would both be shown as "b"`:     {Names: map[string]string{"a": "b"}},
		`is empty`:                       {Names: map[string]string{"a": " "}},
	} {
		if _, err := resultsOf(newStress().Robustness).Showing(v); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if _, err := new(Results).Showing(View{Counters: []string{"a"}}); err == nil {
		t.Error("a run without counters took a choice of them")
	}
}
