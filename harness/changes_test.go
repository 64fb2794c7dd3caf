package harness

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/reports"
)

const asAdder = "serve-as-adder"

// serveAdder is an external counter that knows only added edges, and whose answers depend on its seed and the query's name.
func serveAdder() {
	seed := 0
	for in, out := json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout); ; {
		var request struct {
			Type     string
			ID, Seed int
			Query    struct {
				Name           string
				Added, Removed []json.RawMessage
			}
		}
		if in.Decode(&request) != nil || len(request.Query.Removed) > 0 {
			return
		}
		if request.Type == "start" {
			seed = request.Seed
		}
		_ = out.Encode(map[string]any{"protocol": 1, "model": "none", "id": request.ID, "estimate": seed%1000 + len(request.Query.Name) + len(request.Query.Added)})
	}
}

func adderTable(t *testing.T, name, rest string) string {
	t.Helper()
	program, err := os.Executable()
	must(t, err)
	return fmt.Sprintf("[[counter]]\nname = %q\nkind = 'external'\ncommand = [%q, %q]\nunwatched = [%[2]q]\n%[4]s\n", name, program, asAdder, rest)
}

// measureAndSave runs a config's tasks and writes the study's own files, but draws no report.
func measureAndSave(t *testing.T, config string) (out string, r *records.Robustness, notices []string) {
	t.Helper()
	o := Options{Out: filepath.Join(t.TempDir(), "out")}
	s, plan, err := prepare(t.Context(), config, o)
	must(t, err)
	_, err = s.compute(t.Context(), plan, o)
	must(t, err)
	m, err := newManifest(s, plan, o, 0, 0)
	must(t, err)
	if failures := m.summary(plan, "", nil).Failures; len(failures) > 0 {
		t.Fatal(failures)
	}
	measured, err := s.studies[0].collect()
	must(t, err, s.env.WriteFiles(o.Out), m.write(o.Out))
	return o.Out, measured.(*records.Robustness), s.env.Notices()
}

const briefAttacks = "[[attack]]\nkind = 'adaptive'\nasks = 10\n[[attack]]\nname = 'adds'\nkind = 'adaptive'\nmoves = 'add'\nasks = 10\n"

func TestACounterThatKnowsOnlyAdditionsIsLeftOutOfRemovals(t *testing.T) {
	_, r, notices := measureAndSave(t, writeConfig(t, smallDataset+briefAttacks+adderTable(t, "old", "")+adderTable(t, "hard", "adversarial = ['random-remove']")+
		"[[counter]]\nkind = 'median'\n[robustness]\nattacks = ['adaptive', 'adds', 'greedy-remove']\nbudgets = [2]\nscopes = ['query']\ntest_queries = 2\nstealth = false"))
	answered := map[string][]string{}
	for _, e := range slices.Concat(r.Estimates, r.Transfers) {
		if answered[e.Counter] = list.Including(answered[e.Counter], e.Attack); e.Failure != "" {
			t.Errorf("%+v", e)
		}
	}
	if !slices.Equal(answered["old"], []string{"none", "adds", "random"}) || len(answered["hard"]) != 0 || len(answered["median"]) != 7 {
		t.Errorf("the counters answered under %v", answered)
	}
	omitted := list.Distinct(list.Where(r.Omissions, func(o records.Omission) bool { return o.Counter == "old" }), func(o records.Omission) string { return o.Attack + " " + o.Mode })
	want := []string{"adaptive frozen", "greedy-remove retrain", "greedy-remove frozen", "random-mixed frozen", "random-remove retrain", "random-remove frozen"}
	if text := strings.Join(notices, "\n"); !slices.Equal(omitted, want) || !strings.Contains(text, `"removals": true`) || !strings.Contains(text, "hard is left out, because") {
		t.Errorf("omitted: %v; notices:\n%s", omitted, text)
	}
}

func TestReplaysGiveTheNumbersOfTheRun(t *testing.T) {
	for _, dataset := range []string{"", "directed = true\nsemantics = 'induced'\n"} {
		out, r, _ := measureAndSave(t, writeConfig(t, "seeds = [3]\n"+smallDataset+dataset+briefAttacks+adderTable(t, "$(old) 'x'", "")+
			"[[counter]]\nkind = 'wanderjoin'\nwalks = 5\n[[counter]]\nkind = 'median'\n"+
			"[robustness]\nattacks = ['adaptive', 'adds', 'topksub']\nbudgets = [2, 4]\ntest_queries = 2\ntruth_steps = 1\ntruth_effort = 1\nstealth = false"))
		truths, counters, sampled := r.TruthsByCase(), []string{}, false
		for i, replay := range r.Replays {
			words := strings.Fields(replay.Command)
			if !regexp.MustCompile(`^countercheck replay replay/[\w-]+( --external)?$`).MatchString(replay.Command) {
				t.Fatalf("the command is %s", replay.Command)
			}
			options := ReplayOptions{Case: filepath.Join(out, words[2]), External: len(words) > 3}
			if name := filepath.Join(options.Case, "case.json"); i%2 == 1 { // as for a graph that is too large to copy
				write(t, name, regexp.MustCompile(`"graph": .*`).ReplaceAllString(read(t, name), ""))
			}
			got, err := Replay(t.Context(), options, Options{Notice: func(text string) { t.Error(text) }})
			must(t, err)
			want, _ := list.Find(r.Estimates, func(e records.Estimate) bool {
				return e.Case == replay.Case && e.Mode == replay.Mode && e.Counter == replay.Counter
			})
			if truth := truths[want.Case]; got.Value != want.Value || got.Truth.Value != truth.Value || got.QError != truth.QError(want.Value) {
				t.Errorf("%s gives %+v, want %+v and %+v", replay.Command, got, want, truth)
			}
			if _, err := Replay(t.Context(), ReplayOptions{Case: options.Case}, Options{}); (err != nil) != options.External {
				t.Errorf("%s without its flag: %v", replay.Command, err)
			}
			counters, sampled = list.Including(counters, replay.Counter), sampled || got.Truth.Exact == nil
		}
		if len(counters) != 3 || dataset == "" && !sampled {
			t.Errorf("only %v have replays; one has a sampled truth: %v", counters, sampled)
		}
	}
}

func TestTheWorstCaseOfTheReportIsReplayedAfterRedrawing(t *testing.T) {
	out := finishedRun(t)
	must(t, os.RemoveAll(filepath.Join(out, "store")))
	results, err := Report(t.Context(), Options{Out: out})
	must(t, err)
	worst := slices.MaxFunc(results.Estimates(), func(a, b reports.Estimate) int { return int(1e6 * (a.QError - b.QError)) })
	dir := filepath.Join(out, "replay", "1-median")
	got, err := Replay(t.Context(), ReplayOptions{Case: dir}, Options{})
	if err != nil || got.QError != worst.QError {
		t.Errorf("the first replay gives %+v and %v, want %+v", got, err, worst)
	}
	write(t, filepath.Join(dir, "case.json"), strings.Replace(read(t, dir, "case.json"), `"answer": `, `"answer": 1`, 1))
	notice := ""
	_, err = Replay(t.Context(), ReplayOptions{Case: dir}, Options{Notice: func(text string) { notice = text }})
	if err != nil || !strings.Contains(notice, "have changed since") {
		t.Errorf("a case with another answer gives the notice %q and %v", notice, err)
	}
	for content, want := range map[string]string{`{"version": 2}`: "newer", `{"version": 1`: "damaged"} {
		write(t, filepath.Join(dir, "case.json"), content)
		if _, err := Replay(t.Context(), ReplayOptions{Case: dir}, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", content, err)
		}
	}
}

func TestAFileOfChangesIsScoredAndKeyedByItsContent(t *testing.T) {
	config := writeConfig(t, "[[dataset]]\ngraph = 'g.txt'\nrandom_labels = 3\nsample = {sizes = [3], per_size = 20}\n[[counter]]\nkind = 'median'\n"+
		"[[attack]]\nname = 'mine'\nkind = 'file'\npath = 'changes.txt'\n[robustness]\nattacks = ['mine']\nbudgets = [1, 2]\nscopes = ['workload']\nmodes = ['frozen']")
	dir, edges := filepath.Dir(config), ""
	for v := range 30 {
		edges += fmt.Sprintf("v%d v%d\nv%[1]d v%[3]d\n", v, (v+1)%30, (v+7)%30)
	}
	write(t, filepath.Join(dir, "g.txt"), edges)
	write(t, filepath.Join(dir, "changes.txt"), "remove v0 v1\nremove v3 v4\n")
	out, r, _ := measureAndSave(t, config)
	if got := r.Attacks[1].Edges; len(got) != 2 || !got[1].Remove || got[1].U != "v3" || r.AttackSettings[0].Control != "random-remove" {
		t.Errorf("the edges are %+v, and the attacks %+v", got, r.AttackSettings)
	}
	m, err := readManifest(out)
	must(t, err)
	for changes, wantStored := range map[string]bool{"remove v0 v1\nremove v3 v4\n": true, "remove v0 v1\nremove v4 v5\n": false} {
		write(t, filepath.Join(dir, "changes.txt"), changes)
		tasks, err := Tasks(t.Context(), write(t, filepath.Join(dir, "resolved.toml"), m.Config), Options{})
		must(t, err)
		if same := slices.EqualFunc(tasks, m.Tasks, func(a Task, b task.Record) bool { return a.Key == b.Key }); same != wantStored {
			t.Errorf("with %q the keys are the same: %v", changes, same)
		}
	}
	write(t, filepath.Join(dir, "changes.txt"), "remove v0 v1\nremove v0 v2\n")
	if _, err := Tasks(t.Context(), config, Options{}); err == nil || !strings.Contains(err.Error(), "changes.txt, line 2") {
		t.Errorf("an absent edge gives %v", err)
	}
}

func TestAWrongAttackTableIsRefusedAtItsLine(t *testing.T) {
	for table, want := range map[string]string{
		"name = 'x'":                                       `1: .*kind is missing`,
		"name = 'x'\nkind = 'adaptiv'":                     `3: .*did you mean "adaptive"`,
		"kind = 'adaptive'\nasks = 0":                      `3: .*at least 1`,
		"kind = 'adaptive'\nask = 5":                       `3: .*did you mean "asks"`,
		"kind = 'adaptive'\nmoves = 'flip'":                `3: .*unknown move`,
		"kind = 'greedy'\nasks = 5":                        `3: .*asks no counter`,
		"kind = 'greedy'\nmoves = 'remove'":                `3: .*cannot make the moves`,
		"kind = 'greedy-remove'\nkeep = 'count'":           `3: .*cannot keep`,
		"kind = 'adaptive'\nname = 'none'":                 `3: .*clean graph`,
		"kind = 'adaptive'\nname = 'greedy'":               `3: .*another method`,
		"kind = 'adaptive'\nname = 'random-rewire'":        `3: .*control`,
		"kind = 'hubs'\n[[attack]]\nkind = 'hubs'":         `3: .*taken`,
		"kind = 'file'\npath = 'missing.txt'":              `3: .*missing.txt`,
		"kind = 'external'":                                `1: .*command`,
		"kind = 'hubs'\n[robustness]\nattacks = ['quiet']": `4: .*"quiet", which is not one of`,
	} {
		_, err := Tasks(t.Context(), writeConfig(t, "[[attack]]\n"+table+"\n"+smallDataset), Options{})
		if err == nil || !regexp.MustCompile(`c\.toml, line `+want).MatchString(err.Error()) {
			t.Errorf("%q gives %v, want %s", table, err, want)
		}
	}
}
