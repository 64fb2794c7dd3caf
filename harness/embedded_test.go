package harness

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/configs"
	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/harness/internal/task"
)

// emptyDataFolder hides the machine's own data sets.
func emptyDataFolder(t *testing.T) string {
	dir := t.TempDir()
	for _, variable := range []string{"HOME", "XDG_CACHE_HOME", "LocalAppData", "COUNTERCHECK_DATA"} {
		t.Setenv(variable, dir)
	}
	return dir
}

// writeStandIns gives every source of an embedded config a small generated graph with queries, or a database.
func writeStandIns(t *testing.T) {
	dir := emptyDataFolder(t)
	o := datasets.DefaultGenerateOptions()
	o.Vertices, o.Edges = 200, 600
	g, err := datasets.Generate(t.Context(), o)
	must(t, err)
	sample := datasets.DefaultSampleOptions()
	sample.PerSize = 20
	queries, _, err := datasets.Sample(t.Context(), g, sample)
	var graphText, queryText strings.Builder
	must(t, err, datasets.WriteGraph(&graphText, g, "tve"), datasets.WriteQueries(&queryText, queries, "tve"))
	for _, c := range configs.All() {
		for _, name := range c.Data {
			folder := filepath.Join(dir, name)
			if _, err := os.Stat(folder); err == nil {
				continue
			}
			write(t, filepath.Join(folder, "queries.txt"), queryText.String())
			if name == "mutagenicity" {
				var edges strings.Builder
				for e := range g.Edges() {
					fmt.Fprintf(&edges, "%d, %d\n%[2]d, %[1]d\n", e.From+1, e.To+1)
				}
				write(t, filepath.Join(folder, "M_A.txt"), edges.String())
				write(t, filepath.Join(folder, "M_graph_indicator.txt"), strings.Repeat("1\n", g.Order()))
			} else {
				write(t, filepath.Join(folder, name+".graph"), graphText.String())
			}
		}
	}
}

func planOf(t *testing.T, name string) (*setup, []task.Record) {
	s, err := readSetup(t.Context(), name, Options{})
	must(t, err)
	plan, err := s.plan(t.Context(), "")
	must(t, err)
	return s, plan.Records()
}

func TestEmbeddedConfigsSayWhatToFetch(t *testing.T) {
	emptyDataFolder(t)
	for _, c := range configs.All() {
		if len(c.Data) == 0 {
			continue // it plans the same with stand-ins
		}
		fetch := slices.DeleteFunc(slices.Clone(c.Data), func(name string) bool { return name == "eu2005" || name == "uk2002" })
		want := "`countercheck data fetch " + strings.Join(fetch, " ") + "`"
		if len(fetch) < len(c.Data) {
			want += " and convert eu2005 and uk2002 by the steps in docs/datasets.md"
		}
		if _, err := Tasks(t.Context(), c.Name, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", c.Name, err, want)
		}
	}
}

func TestEmbeddedConfigsPlanAsTheirResolvedFormsDo(t *testing.T) {
	writeStandIns(t)
	for _, c := range configs.All() {
		name := c.Name
		t.Run(name, func(t *testing.T) {
			s, tasks := planOf(t, name)
			if describesOnly := strings.HasPrefix(name, "perturbation-table1"); (len(tasks) == 0) != describesOnly {
				t.Errorf("it has %d tasks", len(tasks))
			}
			if c.Size == configs.Paper || s.env.AllDatasets()[0].Name == "youtube-size" {
				return // planning twice is slow, and a smaller config has keys of the same kinds
			}
			resolved, err := s.resolved()
			must(t, err)
			if _, again := planOf(t, writeConfig(t, resolved)); !slices.Equal(tasks, again) {
				t.Errorf("its resolved form has other tasks:\n%s", resolved)
			}
		})
	}
}

func TestFiguresOfOneExperimentShareTheirTasks(t *testing.T) {
	writeStandIns(t)
	for part, whole := range map[string]string{"table4": "table2", "table5": "table3", "fig11": "fig5"} {
		_, some := planOf(t, "perturbation-"+part)
		_, all := planOf(t, "perturbation-"+whole)
		for _, r := range some {
			if !slices.Contains(all, r) {
				t.Fatalf("%s has the task %s, which %s has not", part, r.Name, whole)
			}
		}
	}
}
