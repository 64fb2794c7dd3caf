package datasets_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/files/safefile"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func TestNamesOfFoldersAndFilesSplitQueries(t *testing.T) {
	for _, c := range []struct{ files, paths, want, notice string }{
		{"q/test/a q/train/a q/valid/a", "q", "[test train validation]", ""},
		{"q/4/test/a q/4/train/b q/8/Train/c", "q", "[test train train]", ""},
		{"q/test.txt q/train.txt", "q", "[test train]", ""},
		{"q/train/test.txt q/test/train.txt", "q/train q/test", "[train test]", ""},
		{"q/test/a", "q", "[test]", ""},
		{"q/test/a", "q/test", "[]", ""},
		{"q/dense/a q/sparse/b", "q", "[]", ""},
		{"q/train/a q/val/b", "q", "[]", "no folder is called test"},
		{"q/train/a q/test/b q/c", "q", "[]", "a test query may be trained on"},
	} {
		t.Chdir(t.TempDir())
		for file := range strings.FieldsSeq(c.files) {
			if err := safefile.WriteBytes(filepath.FromSlash(file), []byte("t 2 1\nv 0 0\nv 1 0\ne 0 1\n")); err != nil {
				t.Fatal(err)
			}
		}
		_, splits, notices, err := datasets.ReadSplitQueries(t.Context(), strings.Fields(c.paths), datasets.Options{})
		if err != nil || fmt.Sprint(splits) != c.want || !strings.Contains(fmt.Sprint(notices), c.notice) || (c.notice == "") != (len(notices) == 0) {
			t.Errorf("%v gives %v, %v, %v", c, splits, notices, err)
		}
	}
}

func TestSharesDivideEachSize(t *testing.T) {
	var queries []*graph.Pattern
	for label := range 20 {
		p, err := graph.NewPattern("", false, []graph.PatternVertex{{Label: fmt.Sprint(label)}}, nil)
		if err != nil {
			t.Fatal(err)
		}
		queries = append(queries, p)
	}
	for _, s := range []datasets.Shares{{Train: 50, Validation: 20, Test: 30}, {Train: 75, Test: 25}, {Test: 100}, {Validation: 40, Test: 60}} {
		got := map[datasets.Split]float64{}
		for _, split := range s.Assign(queries, 1) {
			got[split] += 5
		}
		if (datasets.Shares{Train: got[datasets.Train], Validation: got[datasets.Validation], Test: got[datasets.Test]}) != s {
			t.Errorf("%v gives %v", s, got)
		}
	}
}

func TestNamedPatternsHaveTheirShapes(t *testing.T) {
	t.Chdir(t.TempDir())
	// A pattern's embeddings in its own graph are its symmetries.
	for name, c := range map[string]struct {
		edges      string
		symmetries int64
	}{
		"triangle": {"ab bc ca", 6}, "diamond": {"ab ac ad bc bd", 4}, "house": {"ab bc cd de ea be", 2},
		"cycle:5": {"ab bc cd de ea", 10}, "path:4": {"ab bc cd", 2}, "star:4": {"ab ac ad", 6}, "clique:4": {"ab ac ad bc bd cd", 24},
	} {
		var b graph.Builder
		vertices := map[rune]graph.Vertex{}
		for _, id := range strings.ReplaceAll(c.edges, " ", "") {
			if _, known := vertices[id]; !known {
				vertices[id] = b.AddVertex(string(id), string(id))
			}
		}
		for e := range strings.FieldsSeq(c.edges) {
			b.AddEdge(vertices[rune(e[0])], vertices[rune(e[1])], e)
		}
		g, _, _ := b.Build()
		queries, _, err := datasets.ReadQueries(t.Context(), []string{name}, datasets.Options{})
		if err != nil || queries[0].Name() != name || queries[0].Order() != g.Order() || testkit.Count(g, queries[0], graph.Induced) != c.symmetries {
			t.Errorf("%s is %v, %v", name, queries, err)
		}
	}
	for name, want := range map[string]string{"cycle:2": "from 3 to", "path": "write path:N", "star:x": "write star:N", "path:9999": "to 1024", "house:5": "one size", "clique:3": "which way"} {
		if _, _, err := datasets.ReadQueries(t.Context(), []string{name}, datasets.Options{Directed: name == "clique:3"}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v", name, err)
		}
	}
	if err := os.WriteFile("triangle", []byte("t 2 1\nv 0 0\nv 1 0\ne 0 1\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if queries, _, err := datasets.ReadQueries(t.Context(), []string{"triangle"}, datasets.Options{}); err != nil || queries[0].Order() != 2 {
		t.Errorf("a file called triangle gives %v, %v", queries, err)
	}
}
