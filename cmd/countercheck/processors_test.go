//go:build unix && amd64

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/countercheck/countercheck/internal/arithmetic"
	"github.com/countercheck/countercheck/internal/testing/slurmtest"
)

// roundingConfig has every kind of work that rounds: networks, embeddings, eigenvectors and sampled truths.
const roundingConfig = `
dataset = [{generate = {vertices = 120, labels = 4}, sample = {sizes = [4, 6], per_size = 12}}]
counter = [
  {kind = "lss", features = "combined", epochs = 2, width = 16, prone_dimension = 8},
  {kind = "graph-aware", epochs = 3},
  {kind = "vf3m-n", epochs = 1, patterns = 8, width = 20},
]
robustness = {attacks = ["gelling", "nettack", "topksub"], budgets = [2], scopes = ["query"], modes = ["frozen"], truth_steps = 300, truth_effort = 1}
[slurm]
poll = "200ms"
`

// processorRun runs roundingConfig with the given GODEBUG here, and setup on Slurm's nodes.
func processorRun(t *testing.T, out, godebug, setup string, flags ...string) (results, output string, err error) {
	t.Helper()
	config := filepath.Join(t.TempDir(), "s.toml")
	if err := os.WriteFile(config, []byte(roundingConfig+setup), 0o600); err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), "countercheck", append([]string{"run", config, "--out", out}, flags...)...)
	cmd.Env = append(os.Environ(), "GODEBUG="+godebug)
	text, err := cmd.CombinedOutput()
	for _, name := range []string{"estimates.csv", "truths.csv", "edges.csv", "training.csv"} {
		table, _ := os.ReadFile(filepath.Join(out, "results", name))
		results += string(table)
	}
	return results, string(text), err
}

func TestOneKeyHasOneResultOnEveryProcessor(t *testing.T) {
	if arithmetic.Name() != arithmetic.Usual {
		t.Skip("this processor cannot play the others")
	}
	slurmtest.Use(t)
	run := func(out, godebug, setup string, flags ...string) (results, output string) {
		t.Helper()
		results, output, err := processorRun(t, out, godebug, setup, flags...)
		if err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
		return results, output
	}
	out := t.TempDir()
	want, _ := run(out, "", "")
	if got, _ := run(t.TempDir(), "cpu.avx2=off,cpu.avx512f=off", ""); got != want {
		t.Errorf("without AVX2:\n%s", cmp.Diff(want, got))
	}

	got, output := run(out, "", `setup = ["export GODEBUG=cpu.avx2=off,cpu.avx512f=off"]`, "--executor", "slurm", "--redo", "graph-aware")
	if got != want || !strings.Contains(output, "answers of lss (all), vf3m-n (all);") {
		t.Errorf("redone on nodes without AVX2:\n%s\n%s", output, cmp.Diff(want, got))
	}
	_, output, err := processorRun(t, out, "", "retries = 0\nsetup = ['export GODEBUG=cpu.fma=off']", "--executor", "slurm", "--redo", "graph-aware")
	if err == nil || !strings.Contains(output, "this node computes on amd64 without FMA") {
		t.Errorf("a node without FMA took part: %v\n%s", err, output)
	}

	resumed, output := run(out, arithmetic.TurnOffFMA, "")
	if !strings.Contains(output, "share no results") || !strings.Contains(output, ": 0 stored") {
		t.Errorf("resumed without FMA:\n%s", output)
	}
	if fresh, _ := run(t.TempDir(), arithmetic.TurnOffFMA, "setup = ['unset GODEBUG']", "--executor", "slurm"); fresh != resumed {
		t.Errorf("begun without FMA, on nodes that have it:\n%s", cmp.Diff(resumed, fresh))
	}
}
