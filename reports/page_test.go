package reports

import (
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/internal/records"
)

// allStudies writes a report of every study, and returns its files.
func allStudies(t *testing.T, dir string) map[string]string {
	t.Helper()
	return written(t, dir, resultsOfAllStudies(), 2)
}

func resultsOfAllStudies() *Results {
	p := smallPlan()
	p.attacks, p.perSize, p.seeds = largePlan().attacks, 3, 1
	bench := records.OracleBench{Dataset: "toy", Patterns: []records.OraclePattern{{All: records.OracleOutcome{Matches: 10000, Calls: 20000}}}}
	for _, arm := range []records.OracleArm{{Panel: records.OracleAccept, X: 0.4}, {Panel: records.OracleAccept, X: 0.9}, {Panel: records.OracleTable}} {
		arm.Variant, arm.Algorithm = records.OracleLearned, "vf3m-d"
		bench.Trials = append(bench.Trials, records.OracleTrial{OracleArm: arm, Outcomes: []records.OracleOutcome{{Matches: 2500, Calls: 100}}})
	}
	oracle := &records.Oracle{Benches: []records.OracleBench{bench}}
	index := &records.Index{Databases: []records.IndexDatabase{{Name: "db", Graphs: 9, Filters: []records.IndexFilter{{Filter: "paper", Queries: []records.IndexQuery{{Size: 4}}}}}}}
	r := resultsOf(p.records())
	r.records.Studies = append(r.records.Studies, topKExample(), oracle, index)
	return r
}

func TestThePageNeedsNothingFromOutside(t *testing.T) {
	files := allStudies(t, t.TempDir())
	page := regexp.MustCompile(`xmlns(:\w+)?="[^"]*"`).ReplaceAllString(files["report.html"], "") // names, which nothing fetches
	if outside := regexp.MustCompile(`(?i)://|\bsrc=|url\(|@import|<(script|img|iframe|object|embed)`).FindString(page); outside != "" {
		t.Errorf("the page has %q", outside)
	}
	for _, link := range regexp.MustCompile(`href="([^"#]+)"`).FindAllStringSubmatch(page, -1) {
		if files[link[1]] == "" && link[1] != "data:," {
			t.Errorf("the page links to %s", link[1])
		}
	}
	formats := map[string][]string{"figures/": {".pdf", ".svg", ".png", ".csv"}, "tables/": {".md", ".csv", ".tex"}}
	for name := range files {
		folder, _ := path.Split(name)
		for _, format := range formats[folder] {
			if sibling := strings.TrimSuffix(name, path.Ext(name)) + format; files[sibling] == "" {
				t.Errorf("%s is missing", sibling)
			}
		}
	}
}

func TestEveryTableCompilesAndFitsAColumn(t *testing.T) {
	if exec.CommandContext(t.Context(), "kpsewhich", "booktabs.sty").Run() != nil {
		t.Skip("LaTeX with booktabs is not installed")
	}
	dir := t.TempDir()
	document := `\documentclass[twocolumn]{article}\usepackage{booktabs}\begin{document}`
	for name := range allStudies(t, dir) {
		if path.Ext(name) == ".tex" {
			document += `\input{` + name + "}\\clearpage\n"
		}
	}
	put(t, filepath.Join(dir, "all.tex"), document+`\end{document}`)
	latex := exec.CommandContext(t.Context(), "pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "all.tex")
	latex.Dir = dir
	if log, err := latex.CombinedOutput(); err != nil || strings.Contains(string(log), "Overfull") {
		t.Errorf("%v:\n%s", err, log)
	}
}
