//go:build unix

package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/countercheck/countercheck/internal/testing/slurmtest"
)

// The budgets are so small that some truths and attacks are sampled.
const clusterConfig = `
[[dataset]]
graph = "my graph.graph"
sample = {sizes = [4, 6], per_size = 30}

[[counter]]
kind = "lss"
epochs = 2
width = 8

[robustness]
attacks = ["nettack", "topksub"]
budgets = [3]
modes = ["retrain"]
truth_steps = 300
truth_effort = 1
stealth = false

[slurm]
cpus = 2
time = "10m"
memory = "1G"
batch = "10s"
poll = "300ms"
`

func TestSlurmAndOneAndFortyEightWorkersAgree(t *testing.T) {
	slurmtest.Use(t)
	dir := filepath.Join(t.TempDir(), `Ann's "study" $HOME 100%`)
	if err := errors.Join(os.Mkdir(dir, 0o700), os.WriteFile(filepath.Join(dir, "s.toml"), []byte(clusterConfig), 0o600)); err != nil {
		t.Fatal(err)
	}
	countercheck := func(args ...string) {
		t.Helper()
		cmd := exec.CommandContext(t.Context(), "countercheck", args...)
		cmd.Dir = dir
		if output, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%v: %v\n%s", args, err, output)
		}
	}
	results := func(out string, flags ...string) map[string]string {
		t.Helper()
		countercheck(append([]string{"run", "s.toml", "--out", out}, flags...)...)
		files := map[string]string{}
		for _, name := range []string{"estimates.csv", "truths.csv", "edges.csv", "training.csv"} {
			text, err := os.ReadFile(filepath.Join(dir, out, "results", name))
			if files[name] = string(text); err != nil || strings.Count(files[name], "\n") < 3 {
				t.Fatalf("%s holds %q: %v", name, text, err)
			}
		}
		return files
	}
	countercheck("data", "generate", "--vertices", "150", "--labels", "5", "--out", "my graph.graph")
	want := results("one", "--jobs", "1")
	if diff := cmp.Diff(want, results("many", "--jobs", "48")); diff != "" {
		t.Errorf("48 workers differ from one:\n%s", diff)
	}
	if diff := cmp.Diff(want, results("cluster", "--executor", "slurm")); diff != "" {
		t.Errorf("Slurm differs from one worker:\n%s", diff)
	}
	if manifest, _ := os.ReadFile(filepath.Join(dir, "cluster", "manifest.json")); !strings.Contains(string(manifest), `"node": "n1"`) {
		t.Error("no task ran on the first node")
	}
}
