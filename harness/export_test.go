package harness

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// awkwardExport exports a path whose labels have gaps, with queries that each trouble one of the programs.
func awkwardExport(t *testing.T, layout string) (dir string, files map[string]string, notices string) {
	config := writeConfig(t, "[[dataset]]\ngraph = 'aids.graph'\nqueries = 'q'\n[robustness]\nattacks = ['random']\nbudgets = [1]\nscopes = ['workload']\n")
	write(t, filepath.Join(filepath.Dir(config), "aids.graph"), "t 4 3\nv 0 3\nv 1 7\nv 2 7\nv 3 3\ne 0 1 5\ne 1 2 5\ne 2 3 5\n")
	for name, labels := range map[string][3]int{"plain": {3, 7, 5}, "wild": {3, 7, -1}, "high": {3, 9, 5}, "higher": {3, 7, 6}} {
		write(t, filepath.Join(filepath.Dir(config), "q", "test", name), fmt.Sprintf("t 2 1\nv 0 %d\nv 1 %d\ne 0 1 %d\n", labels[0], labels[1], labels[2]))
	}
	out, dir := filepath.Join(t.TempDir(), "out"), filepath.Join(t.TempDir(), "export")
	_, err := Run(t.Context(), config, Options{Out: out})
	must(t, err, Export(t.Context(), ExportOptions{To: dir, Layout: layout}, Options{Out: out, Notice: func(text string) { notices += text + "\n" }}))
	files = map[string]string{}
	for _, row := range readCSV(t, dir, "cases.csv") {
		if row["attack"] == "none" {
			files[row["query"]] = row["query_file"]
		}
	}
	return dir, files, notices
}

func TestAnExportForGCARELeavesOutWhatItWouldMiscount(t *testing.T) {
	dir, files, notices := awkwardExport(t, "gcare")
	written, err := os.ReadDir(filepath.Join(dir, "queries", "aids", "test_2"))
	if err != nil || len(written) != 1 || files["plain"] == "" || len(files) != 4 || files["wild"]+files["high"]+files["higher"] != "" {
		t.Errorf("%v, %v, %v", err, written, files)
	}
	for _, want := range []string{"no wildcard for edge labels", "a vertex label above", "an edge label above"} {
		if !strings.Contains(notices, want) {
			t.Errorf("%q is not among the notices:\n%s", want, notices)
		}
	}
}

func TestAnExportForLSSHasWhatItsLoaderNeeds(t *testing.T) {
	dir, files, notices := awkwardExport(t, "lss")
	if graph := read(t, dir, "dataset/aids/aids.txt"); !strings.Contains(graph, "v 0 0\nv 1 1\nv 2 1\nv 3 0\ne 0 1 0\n") {
		t.Error(graph)
	}
	if query, key := read(t, dir, files["plain"]), read(t, dir, "aids-key.tsv"); !strings.HasSuffix(query, "v 0 0 -1\nv 1 1 -1\ne 0 1 0\n") || !strings.Contains(key, "vertex_label\t1\t7") {
		t.Error(query, key)
	}
	for _, variant := range []string{"aids", "aids-random-k1-workload-seed1"} {
		if npy := read(t, dir, "prone", variant+".emb.npy"); !strings.Contains(npy[:128], "'shape': (2, 32)") || npy[127] != '\n' || len(npy) != 128+2*32*4 {
			t.Errorf("%q", npy)
		}
	}
	if read(t, dir, "prone/aids_mapping.txt") != "0\n1\n" || !strings.Contains(notices, "--matching iso") || !strings.Contains(notices, "skips counts of 0") {
		t.Error(notices)
	}
}
