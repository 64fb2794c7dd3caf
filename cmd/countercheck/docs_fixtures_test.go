package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// fixtures are small files under the names by which the docs and the help texts speak of a user's own.
// An example that reads a file of a new name needs a line in newFixtures or in aliases.
type fixtures struct{ dir string }

const finishedRun = "finished-run"

var aliases = map[string]string{
	"yeast.graph":   "my.graph",
	"big.snapshot":  "my.graph",
	"social.graph":  "my.graph",
	"queries.txt":   "q1.graph",
	"wn18rr":        "my.graph",
	"ring.graph":    "q1.graph",
	"mutagenicity":  "queries",
	"edges.txt.gz":  "edges.csv",
	"eu-2005.txt":   "edges.csv",
	"my-study.toml": "my.toml",
}

const tinyStudy = `
[[dataset]]
graph = "my.graph"
queries = "queries"
[[counter]]
kind = "median"
[robustness]
attacks = ["topksub"]
budgets = [1]
scopes = ["workload"]
modes = ["retrain"]
stealth = false
`

func newFixtures(t *testing.T) *fixtures {
	f := &fixtures{t.TempDir()}
	var edges, kinds, molecules strings.Builder
	edges.WriteString("source,target\n")
	kinds.WriteString("id,label\n")
	const order = 60
	for v := range order {
		fmt.Fprintf(&edges, "%d,%d\n%[1]d,%[3]d\n", v, (v+1)%order, (v+2+v*v%7)%order)
		fmt.Fprintf(&kinds, "%d,%d\n", v, v*v%11%4)
		fmt.Fprintf(&molecules, "t # %d\nv 0 0\nv 1 1\nv 2 %d\nv 3 %d\ne 0 1\ne 1 2\ne 2 3\n", v, v%3, v%4)
	}
	for name, text := range map[string]string{
		"edges.csv": edges.String(), "kinds.csv": kinds.String(), "molecules.gspan": molecules.String(),
		"q1.graph":      "t 3 2\nv 0 0\nv 1 1\nv 2 1\ne 0 1\ne 1 2\n",
		"edges.txt":     "0 30\n",
		"changes.txt":   "add 0 30\n",
		"my.toml":       tinyStudy,
		"estimates.csv": "query,estimate\n" + everyQuery(",7\n"),
		"attack.py":     readText(t, filepath.Join(projectRoot, "examples", "attack.py")),
		"counter.py":    readText(t, filepath.Join(projectRoot, "examples", "counter.py")),
	} {
		writeText(t, filepath.Join(f.dir, name), text)
	}
	for _, command := range []string{
		"data convert edges.csv --labels kinds.csv --out my.graph",
		"data convert my.graph --out social.graphml",
		"data sample -g my.graph --sizes 4 --per-size 16 --out queries",
		"train counter -g my.graph queries --set epochs=1 --out lss.model",
		"run my.toml --out " + finishedRun,
	} {
		if err := runIn(f.dir, strings.Fields(command)...); err != nil {
			t.Fatalf("%s: %v", command, err)
		}
	}
	// Other pages use the files that the tutorial makes first.
	if _, err := exec.LookPath("sh"); err == nil {
		transcript(t, f.dir, readPage(t, "docs/tutorial.md").blocks[0].text)
	}
	if err := os.CopyFS(filepath.Join(f.dir, "examples"), os.DirFS(filepath.Join(projectRoot, "examples"))); err != nil {
		t.Fatal(err)
	}
	return f
}

func everyQuery(suffix string) string {
	var names strings.Builder
	for i := 1; i <= 8; i++ {
		fmt.Fprintf(&names, "query_dense_4_%d.graph%s"+"query_sparse_4_%[1]d.graph%[2]s", i, suffix)
	}
	return names.String()
}

// provide copies the fixture that word names into dir, unless an earlier command has made such a file.
func (f *fixtures) provide(t *testing.T, dir, word string) {
	name := filepath.ToSlash(filepath.Clean(word))
	if _, err := os.Stat(filepath.Join(dir, name)); err == nil || !filepath.IsLocal(name) {
		return
	}
	if strings.HasPrefix(name, "examples/") {
		name = "examples"
	}
	fixture := name
	if alias, ok := aliases[name]; ok {
		fixture = alias
	}
	if _, err := os.Stat(filepath.Join(f.dir, fixture)); err != nil {
		return
	}
	f.provideAs(t, dir, fixture, name)
	if fixture == "my.toml" {
		f.provide(t, dir, "my.graph")
		f.provide(t, dir, "queries")
	}
}

// provideAs copies a fixture to the given name in dir, in place of what is there.
func (f *fixtures) provideAs(t *testing.T, dir, fixture, name string) {
	if !filepath.IsLocal(name) || filepath.Clean(name) == "." {
		t.Fatalf("%s is not inside the reader's folder", name)
	}
	from, to := filepath.Join(f.dir, fixture), filepath.Join(dir, name)
	if err := os.RemoveAll(to); err != nil {
		t.Fatal(err)
	}
	if info, err := os.Stat(from); err != nil || !info.IsDir() {
		writeText(t, to, readText(t, from))
	} else if err := os.CopyFS(to, os.DirFS(from)); err != nil {
		t.Fatal(err)
	}
}

func writeText(t *testing.T, path, text string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}
