package harness

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
)

// pathText is a path of n vertices, of which the first few match any label.
func pathText(n, wildcards int) string {
	text := fmt.Sprintf("t %d %d\n", n, n-1)
	for v := range n {
		label := "0"
		if v < wildcards {
			label = "-1"
		}
		text += fmt.Sprintf("v %d %s\n", v, label)
	}
	for v := range n - 1 {
		text += fmt.Sprintf("e %d %d\n", v, v+1)
	}
	return text
}

// pathsConfig has a path of 12 vertices as its graph, and shorter ones as queries.
// The folder changes cuts a piece as long as each query off the graph.
func pathsConfig(t *testing.T, rest string) (config, dir string) {
	config = writeConfig(t, "seeds = [1]\n[[dataset]]\ngraph = 'g.graph'\nqueries = 'queries'\n"+rest)
	dir = filepath.Dir(config)
	write(t, filepath.Join(dir, "g.graph"), pathText(12, 0))
	for _, n := range []int{3, 7} {
		for wildcards := range 3 {
			name := fmt.Sprintf("path%d-%d.graph", n, wildcards)
			write(t, filepath.Join(dir, "queries", name), pathText(n, wildcards))
			write(t, filepath.Join(dir, "changes", name+".txt"), fmt.Sprintf("remove %d %d\n", n-1, n))
		}
	}
	return config, dir
}

func measure(t *testing.T, config string) *records.Robustness {
	t.Helper()
	out := filepath.Join(filepath.Dir(config), "out")
	_, err := Run(t.Context(), config, Options{Out: out})
	must(t, err)
	results, err := loadResults(out)
	must(t, err)
	return results.Robustness()
}

func TestAStudyScoresFilesOfChanges(t *testing.T) {
	config, dir := pathsConfig(t, `
[[counter]]
kind = "independence"
[[attack]]
name = "all"
kind = "file"
path = "changes.txt"
[[attack]]
name = "each"
kind = "file"
path = "changes"
[robustness]
attacks = ["all", "each"]
budgets = [1, 2]
scopes = ["query"]
modes = ["frozen"]
stealth = false
`)
	// A path of n vertices lies 2(m-n+1) times in one of m, and 24 times in the cycle.
	inPath := func(n, m int) int { return 2 * max(0, m-n+1) }
	for _, second := range []string{"remove 5 6", ""} { // The second run must notice the edit.
		write(t, filepath.Join(dir, "changes.txt"), "add 0 11\n"+second)
		checked := 0
		for _, truth := range measure(t, config).Truths {
			want, n := 24, truth.Size
			switch {
			case truth.Attack == "each":
				want = inPath(n, n) + inPath(n, 12-n)
			case truth.Attack != "all":
				continue
			case truth.Budget == 2 && second != "":
				want = inPath(n, 12)
			}
			if checked++; truth.Exact.Int64() != int64(want) {
				t.Errorf("%+v has the count %v, want %d", truth.Case, truth.Exact, want)
			}
		}
		if checked < 4 {
			t.Errorf("only %d truths", checked)
		}
	}
}

func TestTheExampleAttackAsksCountersThatTakeItsMoves(t *testing.T) {
	if _, err := exec.LookPath("python3"); err != nil {
		t.Skip("python3 is not installed")
	}
	command := func(script string) string {
		path, err := filepath.Abs(script)
		must(t, err)
		return fmt.Sprintf("kind = 'external'\ncommand = ['python3', %q]\n", path)
	}
	config, _ := pathsConfig(t, "[[counter]]\nname = 'current'\n"+command("../examples/counter.py")+
		"[[counter]]\nname = 'released'\n"+command("../models/testdata/released/counter.py")+
		"[[attack]]\nname = 'adds'\nmoves = 'add'\nasks = 25\n"+command("../examples/attack.py")+
		"[[attack]]\nname = 'mixed'\nkeep = 'matches'\nasks = 25\n"+command("../examples/attack.py")+
		"[robustness]\nattacks = ['adds', 'mixed']\nbudgets = [2]\nscopes = ['query']\nmodes = ['frozen']\nstealth = false\n")
	var notices []string
	_, err := Tasks(t.Context(), config, Options{Notice: func(text string) { notices = append(notices, text) }})
	must(t, err)
	if !slices.ContainsFunc(notices, func(text string) bool {
		return strings.HasPrefix(text, "attack adds: watching ") && strings.Contains(text, "attack.py")
	}) {
		t.Errorf("the notices are %q", notices)
	}
	measured := measure(t, config)
	var pairs []string
	for _, run := range list.Where(measured.Attacks, func(run records.AttackRun) bool { return run.Against != "" }) {
		if pairs = append(pairs, run.Attack+" "+run.Against); run.Asks != 25 || len(run.Edges) == 0 {
			t.Errorf("%+v made %d changes after %d asks", run.Case, len(run.Edges), run.Asks)
		}
	}
	if slices.Sort(pairs); !slices.Equal(slices.Compact(pairs), []string{"adds current", "adds released", "mixed current"}) {
		t.Errorf("these attacks asked these counters: %q", pairs)
	}
	if !slices.ContainsFunc(measured.Omissions, func(o records.Omission) bool {
		return o.Counter == "released" && o.Attack == "mixed" && strings.Contains(o.Reason, `"removals": true`)
	}) {
		t.Errorf("the omissions are %+v", measured.Omissions)
	}
}
