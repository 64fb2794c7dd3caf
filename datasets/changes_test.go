package datasets

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

// changesRead returns the changes as they are written back, and the notices; or the error.
func changesRead(t *testing.T, g *graph.Graph, content string) string {
	t.Helper()
	changed, notices, err := ApplyChanges(t.Context(), g, save(t, "changes.txt", content), Options{})
	if err != nil {
		return "error: " + err.Error()
	}
	var text bytes.Buffer
	if err := WriteChanges(&text, changed, changed.Changes()); err != nil {
		t.Fatal(err)
	}
	again, _, err := ApplyChanges(t.Context(), g, save(t, "again", text.String()), Options{})
	if err != nil || again.Digest() != changed.Digest() {
		t.Errorf("%q does not read back: %v", text.String(), err)
	}
	return strings.ReplaceAll(text.String(), "\n", ";") + fmt.Sprint(notices)
}

func TestChangeFiles(t *testing.T) {
	g, _ := mustRead(t, "source,target,label\n1,2,0\n2,3,x\n3,4,0\n3,4,x\n4,\"Ng, A\",0\n4,#x,0\n", Options{Directed: true})
	const both = `^remove 1 2 0;add 1 3 0;\[\]$`
	for content, want := range map[string]string{
		"":                            "no changes",
		"remove 1 2\nadd 1 3\n":       both,
		"REMOVE\t1\t2\t0\r\n1 3 # ok": both,
		"remove;1;2\n;1;3\n":          both,
		"change,u,v,label\nremove,1,2,\nadd,1,3,0":            both,
		"op,source,target\nremove,1,2\nadd,1,3":               both,
		"u v label score change\n1 2 0 7 remove\n1 3 0 5 add": both,
		"My changes\nremove 1 2\n":                            `^remove 1 2 0;.*as a title`,
		"remove 2 3\nadd 2 3 0\n":                             `^remove 2 3 x;add 2 3 0;\[\]$`,
		"remove 3 4 x\nremove 4 \"Ng, A\"\nadd #x 1":          `^remove 3 4 x;remove 4 "Ng, A" 0;add "#x" 1 0;\[\]$`,
		"add 1 3 new\n":                                       `^add 1 3 new;.*no edge of the graph has the label "new"`,
		"1 3\nremove 3 4\n":                                   `changes.txt, line 2: 2 edges join 3 and 4: name one of the labels "0", "x"`,
		"remove 1 3\n":                                        "line 1: edge 1-3 is not in the graph$",
		"remove 2 1\n":                                        "line 1: edge 2-1 is not in the graph, though one in the other direction is",
		"remove 2 3 0\n":                                      `line 1: edge 2-3 is not in the graph with the label "0", only with "x"`,
		"add 1 2\n":                                           "line 1: edge 1-2 is already in the graph",
		"add 1 1\n":                                           "line 1: edge 1-1 is a loop",
		"remove 1 2\n\nadd 1 2\n":                             "line 3: edge 1-2 is changed twice: here and on line 1",
		"add 1 3\nremove 1 3\n":                               "line 2: .*changed twice",
		"add 1 3\n1 3\n":                                      "line 2: .*changed twice",
		"delete 1 2\nadd 1 3\n":                               `line 1: "delete" is neither add, remove nor a vertex`,
		"8 9\nadd 1 3\n":                                      "line 1: .*vertex 8",
		"remove 1\n":                                          `line 1: expected .* the line is "remove 1"`,
		"add 1 3 0 7\n":                                       "line 1: expected",
		"1 2 remove\n":                                        "line 1: .*the word remove stands last",
		"change,u,v\ndrop,1,2\n":                              `line 2: the change is "drop"`,
		"u v\nremove 1 2\n":                                   "line 2: the row has 3 values",
		"add 1 3\n#x 1\n":                                     "line 2: .*comment or an edge",
		`{"u":"1","change":"remove"}`:                         "line 1: .*JSON",
	} {
		expectText(t, changesRead(t, g, content), want)
	}
}

func TestVerticesMayBeCalledAddAndRemove(t *testing.T) {
	g, _ := mustRead(t, "source,target\nadd,remove\nremove,a\na,b\nb,0\n", Options{})
	for content, want := range map[string]string{
		"add a\n":             `^add a add 0;\[\]$`,
		"remove b\n":          `^add b remove 0;\[\]$`,
		"remove b new\n":      `^add b remove new;.*label "new"`,
		"remove a b\n":        `^remove a b 0;\[\]$`,
		"remove add remove\n": `^remove add remove 0;\[\]$`,
		"remove b 0 0\n":      `^remove 0 b 0;\[\]$`,
		"remove b 0\n":        "line 1: remove may be the change or the vertex",
	} {
		expectText(t, changesRead(t, g, content), want)
	}
}

func TestRandomChangesReadBack(t *testing.T) {
	for seed := range 50 {
		r := testkit.Rand(seed)
		g := testkit.RandomShape(r).Graph(r, 10)
		changed := testkit.Change(r, g, 12)
		var text bytes.Buffer
		if err := WriteChanges(&text, changed, changed.Changes()); err != nil {
			t.Fatal(err)
		}
		again, _, err := ApplyChanges(t.Context(), g, save(t, "changes", text.String()), Options{})
		if err != nil || !slices.Equal(again.Changes(), changed.Changes()) {
			t.Fatalf("seed %d: %q does not read back: %v", seed, text.String(), err)
		}
	}
}

func TestAddedEdgesRefuseRemovals(t *testing.T) {
	g, _ := mustRead(t, "1 2\n2 3\n", Options{})
	for _, content := range []string{"remove 1 2 0\n", "add 1 3\n", "u v label score change\n1 2 0 7 remove\n", "change,u,v\nremove,1,2\n"} {
		_, _, err := AddEdges(t.Context(), g, save(t, "edges", content), Options{})
		expectText(t, err, `line \d: .*--changes`)
	}
}
