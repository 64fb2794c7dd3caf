package harness_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"

	"github.com/countercheck/countercheck/harness"
)

// A study of one baseline under one attack, on a small generated graph.
func ExampleRun() {
	dir, err := os.MkdirTemp("", "countercheck")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	config := filepath.Join(dir, "small.toml")
	err = os.WriteFile(config, []byte(`
[[dataset]]
generate = { vertices = 200, edges = 600 }
sample = { sizes = [4], per_size = 40 }

[[counter]]
kind = "median"

[robustness]
attacks = ["topksub"]
scopes = ["query"]
modes = ["frozen"]
`), 0o600)
	if err != nil {
		panic(err)
	}
	results, err := harness.Run(context.Background(), config, harness.Options{Out: filepath.Join(dir, "out")})
	if err != nil {
		panic(err)
	}
	// The folder now holds report.html. The same records are here:
	answers := map[string]int{}
	for _, e := range results.Estimates() {
		answers[e.Counter+" under "+e.Attack]++
	}
	fmt.Println(answers)
	// Output: map[median under none:4 median under topksub:4]
}

func ExampleTasks() {
	tasks, err := harness.Tasks(context.Background(), "quickstart", harness.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, t := range tasks {
		if t.Kind == "train" && strings.HasPrefix(t.Name, "lss") {
			fmt.Println(t.Name)
		}
	}
	// Output:
	// lss on generated, clean, seed 1
	// lss on generated, random k=10, workload scope, seed 1
	// lss on generated, gelling k=10, workload scope, seed 1
	// lss on generated, nettack k=10, workload scope, seed 1
	// lss on generated, topksub k=10, workload scope, seed 1
	// lss on generated, topksub k=10, query scope, seed 1
}
