package reports

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/internal/files/stored"
	"github.com/countercheck/countercheck/internal/records"
)

func written(t *testing.T, dir string, r *Results, jobs int) map[string]string {
	t.Helper()
	if err := Write(t.Context(), dir, r, jobs); err != nil {
		t.Fatal(err)
	}
	return filesIn(t, dir)
}

func filesIn(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := os.ReadFile(filepath.Join(dir, name))
		files[name] = string(content)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func put(t *testing.T, name, content string) {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o777), os.WriteFile(name, []byte(content), 0o666)); err != nil {
		t.Fatal(err)
	}
}

func TestStoredResultsRedrawTheSameReport(t *testing.T) {
	p := smallPlan()
	p.estimatedFrom, p.boundFrom = 1e15, 1e20
	made := p.records()
	made.Training[0].Epochs[3].Loss, made.Attacks[0].Edges[0].Score = math.NaN(), math.Inf(1)
	dir := t.TempDir()
	first := written(t, dir, resultsOf(made), 1)
	loaded, err := Load(dir)
	if err != nil {
		t.Fatal(err)
	}
	second := written(t, t.TempDir(), loaded, 2)
	for name, content := range first {
		if second[name] != content && !strings.HasSuffix(name, ".pdf") { // a PDF holds its date
			t.Errorf("%s differs", name)
		}
	}

	page := first["report.html"]
	links := regexp.MustCompile(`(?:href|src)="([^"]*)"`).FindAllStringSubmatch(page, -1)
	for _, link := range links {
		target := link[1]
		if anchor, ok := strings.CutPrefix(target, "#"); first[target] == "" && target != "data:," && (!ok || !strings.Contains(page, `id="`+anchor+`"`)) {
			t.Errorf("the page needs %s", target)
		}
	}
	for _, name := range strings.Fields("figures/qerror-toy-lss-workload-retrain-k10.pdf figures/growth-toy-workload-k10.png figures/training-toy-lss.csv " +
		"tables/leaderboard-toy.tex tables/errors-toy.md results/estimates.csv results/edges.csv") {
		expectPhrases(t, []string{page}, `href="`+name+`"`)
	}
	if !regexp.MustCompile(`(?s)<h2>Findings.*<h3>Leaderboard.*<svg.*id="caveats".*id="reproduce".*48 cores would need 48.0 s to 67.0 s`).MatchString(page) {
		t.Error("the page lacks a part, or has them out of order")
	}
}

func TestUsersNamesStayTextAndInsideTheFolder(t *testing.T) {
	const name = "=../../<img src=x>\x1b[2J"
	p := smallPlan()
	p.dataset, p.counters, p.perSize, p.seeds = name, []string{name, strings.ToUpper(name)}, 2, 1
	made := p.records()
	made.Estimates[0].Failure, made.Queries[0].Labels[0] = name, name
	r := resultsOf(made)
	r.records.Run = records.Run{Name: name, Version: name, Command: name, Config: name, Machine: name, Notices: []string{name},
		Inputs: []records.Input{{Name: name, Hash: name}}, Stages: []records.Stage{{Name: name}}, Failures: []records.FailedTask{{Task: name, Error: name}}}
	dir := t.TempDir()
	files := written(t, filepath.Join(dir, "a", "b", "out"), r, 2)
	if len(filesIn(t, dir)) != len(files) {
		t.Error("a file left the folder")
	}
	var terminal, lines bytes.Buffer
	if err := errors.Join(Print(&terminal, r), PrintJSON(&lines, r)); err != nil {
		t.Fatal(err)
	}
	files["tables/terminal.txt"], files["tables/lines.json"] = terminal.String(), lines.String()
	expectPhrases(t, []string{files["report.html"]}, "&lt;img src=x&gt;", "1 task failed", "figures/qerror-img-src-x-2j-img-src-x-2j-workload-retrain-k10-2.svg")
	safe, formula := regexp.MustCompile(`^(report\.html|(figures|tables|results)/[a-z0-9_-]+\.[a-z]+)$`), regexp.MustCompile(`(?m)(^|,)"?=`)
	for path, content := range files {
		switch kind := filepath.Ext(path); {
		case !safe.MatchString(path):
			t.Errorf("the name %q", path)
		case kind != ".pdf" && kind != ".png" && strings.Contains(content, "\x1b"),
			slices.Contains([]string{".html", ".svg", ".md", ".tex"}, kind) && strings.Contains(strings.ToLower(content), "<img"),
			kind == ".csv" && formula.MatchString(content):
			t.Errorf("%s holds live text", path)
		}
	}
}

func TestWriteRemovesOnlyItsOwnStaleFiles(t *testing.T) {
	parent := t.TempDir()
	dir := filepath.Join(parent, "out")
	put(t, filepath.Join(dir, "results/index.json"), `{"format": "countercheck results", "version": 1,
		"files": ["figures/old.svg", "../outside.txt", "figures/../notes.txt", "notes.txt"]}`)
	for _, name := range []string{"figures/old.svg", "figures/mine.svg", "notes.txt", "../outside.txt"} {
		put(t, filepath.Join(dir, name), "kept")
	}
	written(t, dir, &Results{}, 1)
	files := filesIn(t, parent)
	if files["out/figures/old.svg"] != "" || files["out/figures/mine.svg"]+files["out/notes.txt"]+files["outside.txt"] != "keptkeptkept" {
		t.Errorf("left %d files", len(files))
	}
}

func TestCancelledWriteChangesNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	dir := t.TempDir()
	if err := Write(ctx, dir, resultsOf(workedExample()), 1); !errors.Is(err, context.Canceled) || len(filesIn(t, dir)) > 0 {
		t.Errorf("got %v", err)
	}
}

func TestLoadNamesWhatIsWrong(t *testing.T) {
	for content, want := range map[string]string{
		`{"format": "countercheck results", "version": 2, "run": 5}`:                  "format version 2",
		`{"format": "countercheck results", "version": 1, "studies": ["../future"]}`:  "unknown study",
		`{"format": "countercheck results", "version": 1, "studies": ["robustness"]}`: "robustness.json",
		`{"format": "countercheck res`:                                                "is damaged",
		`{}`:                                                                          "is not an index",
	} {
		dir := t.TempDir()
		put(t, filepath.Join(dir, "results/index.json"), content)
		if _, err := Load(dir); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), dir) {
			t.Errorf("%s: got %v, want %q", content, err, want)
		}
		if err := Write(t.Context(), dir, &Results{}, 1); errors.Is(err, stored.ErrNewer) != (want == "format version 2") {
			t.Errorf("%s: writing over it gives %v", content, err)
		}
	}
	if _, err := Load(t.TempDir()); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("an empty folder gives %v", err)
	}
}

func TestVersion1StillLoads(t *testing.T) {
	r, err := Load(filepath.Join("testdata", "version1"))
	if err != nil {
		t.Fatal(err)
	}
	s := sectionOf(t, r.records.Robustness())
	expectRows(t, columnsOf(t, s, "estimates", "attack", "truth", "q_error"), "none,100000000000000000000000000000000000000001,1", "topksub,4e+41,4")
	expectRows(t, columnsOf(t, s, "stealth-toy", "new triangles", "growth"), "1,4")
	expectRows(t, columnsOf(t, s, "training", "loss", "kept"), "2.5,true")
}

func TestTrainingCurveStandsAlone(t *testing.T) {
	dir := t.TempDir()
	if err := WriteTrainingCurve(filepath.Join(dir, "curve"), records.Training{Best: 2, Epochs: []records.Epoch{{Loss: 8, ValidationQError: 30}, {Loss: 2, ValidationQError: 5}}}); err != nil {
		t.Fatal(err)
	}
	files := filesIn(t, dir)
	expectPhrases(t, []string{files["curve.csv"], files["curve.svg"]}, "training loss,2,2\nvalidation q-error,1,30\n", ">kept<")
	if len(files) != 4 {
		t.Errorf("wrote %d files", len(files))
	}
}

func BenchmarkWrite(b *testing.B) {
	p := largePlan()
	p.budgets = []int{10}
	r := resultsOf(p.records())
	for b.Loop() {
		if err := Write(b.Context(), b.TempDir(), r, 1); err != nil {
			b.Fatal(err)
		}
	}
}
