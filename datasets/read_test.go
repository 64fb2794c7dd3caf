package datasets

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func folder(t *testing.T, files map[string]string) string {
	t.Helper()
	root := t.TempDir()
	for name, content := range files {
		path := filepath.Join(root, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(content), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	return root
}

func expectText(t *testing.T, got any, pattern string) {
	t.Helper()
	if !regexp.MustCompile(pattern).MatchString(fmt.Sprint(got)) {
		t.Errorf("got %q, want a match of %q", fmt.Sprint(got), pattern)
	}
}

func TestFilesAsUsersBringThem(t *testing.T) {
	queries, _, err := ReadQueries(t.Context(), []string{"testdata/inputs/triangle.graph", "testdata/inputs/path.graph"}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	diamonds, _ := filepath.Glob("testdata/inputs/diamond_*")
	if len(diamonds) != 6 {
		t.Fatalf("found %v", diamonds)
	}
	for _, path := range diamonds {
		g, _, err := ReadGraph(t.Context(), path, Options{})
		if err != nil {
			t.Fatal(err)
		}
		got := []int64{int64(g.Order()), int64(g.Size())}
		for _, p := range queries {
			got = append(got, testkit.Count(g, p, graph.Mono), testkit.Count(g, p, graph.Induced), testkit.Count(g, p, graph.Homo))
		}
		if want := []int64{4, 5, 12, 12, 12, 16, 4, 26}; !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", path, got, want)
		}
	}
	for name, cause := range map[string]string{
		"bad_huge_header.graph": "line 1: .*4000000000", "bad_truncated.graph": "line 1: .*truncated", "bad_unknown_vertex.graph": "line 6: .*vertex 7",
	} {
		_, _, err := ReadGraph(t.Context(), filepath.Join("testdata/inputs", name), Options{})
		expectText(t, err, name+", "+cause)
	}
}

func TestPublicGraphsHaveTheirPublishedSizes(t *testing.T) {
	for name, want := range map[string][4]int{
		"yeast": {3112, 12519, 71, 1800}, "hprd": {9460, 34998, 307, 200}, "wordnet": {76853, 120399, 5, 951}, "human": {4674, 86282, 44, 300},
	} {
		g, notices, err := ReadGraph(t.Context(), testkit.Data(t, name, name+".graph"), Options{})
		queries, _, queryErr := ReadQueries(t.Context(), []string{testkit.Data(t, name, "queries")}, Options{})
		if err := errors.Join(err, queryErr); err != nil {
			t.Fatal(err)
		}
		if got := [4]int{g.Order(), g.Size(), g.VertexLabels().Len(), len(queries)}; got != want || notices != nil || UnknownLabels(g, queries) != nil {
			t.Errorf("%s: got %v, want %v; notices %v", name, got, want, notices)
		}
	}
}

func TestQueryNamesAndOrder(t *testing.T) {
	const edge = "t 2 1\nv 0 0 1\nv 1 0 1\ne 0 1\n"
	root := folder(t, map[string]string{
		"q10.graph": edge, "q2.graph": edge, "many.txt": edge + edge, ".DS_Store": "\x00", "q2.graph~": "x", "README.md": "x",
		"chain/1.txt": "a b\n", "star/1.txt": `{"nodes": [{"id": 0}], "links": []}`,
	})
	queries, notices, err := ReadQueries(t.Context(), []string{root}, Options{})
	var names []string
	for _, p := range queries {
		names = append(names, p.Name())
	}
	expectText(t, fmt.Sprint(names, err), `^\[chain/1.txt many.txt#0 many.txt#1 q2.graph q10.graph star/1.txt\] <nil>$`)
	expectText(t, notices, `^\[\S+README.md: skipped[^:]*: [^:]*\]$`)
	_, _, err = ReadQueries(t.Context(), []string{t.TempDir()}, Options{})
	expectText(t, err, "holds no graph files")
}

func TestQueriesAreChecked(t *testing.T) {
	var long strings.Builder
	for v := range 2000 {
		fmt.Fprintln(&long, v, v+1)
	}
	for content, want := range map[string]string{
		"t # 0\nv 0\nt # 1\nv 0\nv 1\n":           "line 3: the query is disconnected",
		"a b\nb b\n":                              "loop at vertex b",
		long.String():                             "line 1024: .*limit of 1024",
		"t # s 1\nv 0 0 -1\nv 1 0 17\ne 0 1 0\n":  "vertex 1 is bound to data vertex \"17\"",
		"t # s 1\nv 0 0 1\nv 1 0 1\ne 0 1 0\n":    "is bound",
		"t # s 1\nv 0 -1 -1\nv 1 4 -1\ne 1 0 2\n": `^\[\{0 -1\} \{1 4\}\] \[\{1 0 2\}\] \[\]$`,
	} {
		queries, notices, err := ReadQueries(t.Context(), []string{save(t, "query", content)}, directed)
		if err != nil {
			expectText(t, err, want)
		} else {
			expectText(t, fmt.Sprint(queries[0].Vertices(), queries[0].Edges(), notices), want)
		}
	}
}

func TestUnknownLabels(t *testing.T) {
	g, _ := mustRead(t, "t # 0\nv 0 a\nv 1 a\ne 0 1 x\n", Options{})
	queries, _, err := ReadQueries(t.Context(), []string{save(t, "q", "t # 0\nv 0 -1\nv 1 a\ne 0 1 -1\nt # 1\nv 0 b\nv 1 a\ne 0 1\nt # 2\nv 0 b\n")}, Options{})
	expectText(t, fmt.Sprint(UnknownLabels(g, queries), err), `^\[q#1 and 1 other query: the vertex label "b" .* q#1: the edge label "0" .*\] <nil>$`)
}

func readAll(ctx context.Context, path string) (string, error) {
	var outlines []string
	notices, err := ReadEach(ctx, path, Options{}, func(e Entry) error {
		outlines = append(outlines, e.ID+": "+outline(e.Graph))
		return nil
	})
	return fmt.Sprint(strings.Join(outlines, "; "), notices), err
}

var tuSample = map[string]string{
	"X_A.txt": "1, 2\n2, 1\n4, 5\n5, 4\n", "X_graph_indicator.txt": "1\n1\n1\n2\n2\n",
	"X_node_labels.txt": "0\n1\n2\n3\n4\n", "X_edge_labels.txt": "7\n7\n8\n8\n", "X_graph_labels.txt": "1\n-1\n",
}

func TestCollections(t *testing.T) {
	for path, want := range map[string]string{
		folder(t, tuSample):                                            "1: 1 2=1 3=2 | 1-2:7; 2: 4=3 5=4 | 4-5:8[]",
		filepath.Join(folder(t, tuSample), "X_A.txt"):                  "1: 1 2=1 3=2 | 1-2:7; 2: 4=3 5=4 | 4-5:8[]",
		save(t, "gspan", "t # 5\nv 0 a\nt # 9\nv 0 b\nt # -1\n"):       "5: 0=a |; 9: 0=b |[]",
		save(t, "sizes", "t 1 0\nv 0 a\nt 1 0\nv 0 b\n"):               "0: 0=a |; 1: 0=b |[]",
		save(t, "ids", "t 0 1\nv 0\nt 2 2\nv 0\nv 1\ne 0 1\n"):         "0: 0 |; 2: 0 1 | 0-1[]",
		folder(t, map[string]string{"a.csv": "1,2\n", "b.txt": "3 4"}): "a.csv: 1 2 | 1-2; b.txt: 3 4 | 3-4[]",
	} {
		if got, err := readAll(t.Context(), path); got != want || err != nil {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
	_, err := readAll(t.Context(), save(t, "twice", "t # 5\nv 0\nt # 5\nv 0\n"))
	expectText(t, err, `line 3: two graphs have the id "5"`)
}

func TestTUFilesMustAgree(t *testing.T) {
	for _, c := range []struct{ file, content, want string }{
		{"X_node_labels.txt", "0\n1\n", "X_node_labels.txt: .*2 lines for the 5 vertices"},
		{"X_edge_labels.txt", "0\n1\n2\n3\n4\n", "X_edge_labels.txt: .*5 lines for the 4 edges"},
		{"X_graph_labels.txt", "0\n", "X_graph_labels.txt: .*1 lines for the 2 graphs"},
		{"X_graph_indicator.txt", "1\n1\n1\n2\n", "X_A.txt, line 3: .*vertex 5"},
		{"X_A.txt", "0, 1\n", "X_A.txt, line 1: .*vertex 0"},
		{"X_A.txt", "3, 4\n", "joins graphs 1 and 2"},
	} {
		files := maps.Clone(tuSample)
		files[c.file] = c.content
		_, err := readAll(t.Context(), folder(t, files))
		expectText(t, err, c.want)
	}
}

func TestAddedEdges(t *testing.T) {
	g, _ := mustRead(t, "source,target\nAli,Kim\n\"Ng, A\",#x\n", Options{})
	for content, want := range map[string]string{
		"":                              `^\[\] \[.*no edges\]$`,
		"Kim \"#x\"\n":                  `^\[\{0 2 0\}\] \[\]$`,
		"u v label score\nKim #x 0 1.5": `^\[\{0 2 0\}\] \[\]$`,
		"\"Ng, A\" Ali new\n":           `^\[\{1 3 1\}\] .*no edge of the graph has the label "new"`,
		"Kim Ali\nKim Kim\n":            `^\[\] .*line 1: edges that are already.*1 loop`,
		"Kim #x\nAli Bob\n":             "line 2: .*vertex Bob",
		"Bob Ali\nKim #x\n":             "line 1: .*vertex Bob",
		"Kim #x\n#x Ali\n":              "line 2: .*comment or an edge",
	} {
		attacked, notices, err := AddEdges(t.Context(), g, save(t, "edges", content), Options{})
		if err != nil {
			expectText(t, err, want)
			continue
		}
		expectText(t, fmt.Sprint(attacked.Added(), notices), want)
		var text bytes.Buffer
		err = WriteEdges(&text, attacked, attacked.Added())
		again, _, readErr := AddEdges(t.Context(), g, save(t, "again", text.String()), Options{})
		if err != nil || readErr != nil || again.Digest() != attacked.Digest() {
			t.Errorf("%q does not read back: %v, %v", text.String(), err, readErr)
		}
	}
}

func TestReadingStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := ReadGraph(ctx, save(t, "input", "1 2\n"), Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
