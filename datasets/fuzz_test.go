package datasets

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// FuzzRead feeds every parser, chosen by name or by detection. What is read must survive being written and read again.
func FuzzRead(f *testing.F) {
	inputs, _ := filepath.Glob("testdata/inputs/*")
	for _, path := range inputs {
		content, _ := os.ReadFile(path)
		f.Add(content, uint8(0), uint8(0))
	}
	formats := append([]Format{""}, Formats()...)
	for i, format := range formats {
		f.Add([]byte(samples[format]), uint8(0), uint8(i))
		f.Add([]byte(samples[format]), uint8(i), uint8(0))
	}
	choices := []Options{{}, directed, {Header: "yes"}, {Header: "no"}, {EdgeLabel: "3", VertexLabel: "all"}, {RandomLabels: 2, EdgeLabel: "none"}}
	path := filepath.Join(f.TempDir(), "input")
	f.Fuzz(func(t *testing.T, content []byte, format, choice uint8) {
		o := choices[int(choice)%len(choices)]
		o.Format, o.QueryFormat = formats[int(format)%len(formats)], formats[int(format)%len(formats)]
		overwrite(t, path, content)
		_, _, _ = ReadQueries(t.Context(), []string{path}, o)
		g, _, err := ReadGraph(t.Context(), path, o)
		if err != nil {
			if !strings.HasPrefix(err.Error(), path) {
				t.Fatalf("the error does not name the file: %v", err)
			}
			return
		}
		for _, format := range []Format{TVE, NodeLink, GraphML} {
			var text bytes.Buffer
			if g.Order() > 1000 || WriteGraph(&text, g, format) != nil {
				continue
			}
			overwrite(t, path, text.Bytes())
			if again, _, err := ReadGraph(t.Context(), path, Options{Directed: o.Directed}); err != nil || again.Digest() != g.Digest() {
				t.Fatalf("%q does not read back: %v", text.String(), err)
			}
		}
	})
}

func overwrite(t *testing.T, path string, content []byte) {
	// A new file, because some file systems flush one that is cut and written again.
	_ = os.Remove(path)
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
}

// FuzzSideFiles reads the content as a label file, as a list of added edges and as one of changes.
func FuzzSideFiles(f *testing.F) {
	for _, seed := range []string{"1 a\n2 b c\n", "id;label\n1;\"a\"\n", "a\nb\nc\nd\n", "u v label score\n1 4 0 2\n", "2 4 {'label': 1}", "remove 1 2\nadd 1 4 x\n", "change,u,v\nremove,1,2"} {
		f.Add([]byte(seed))
	}
	graphPath, path := save(f, "graph", samples[EdgeList]), filepath.Join(f.TempDir(), "input")
	clean, _ := mustRead(f, samples[EdgeList], Options{})
	f.Fuzz(func(t *testing.T, content []byte) {
		overwrite(t, path, content)
		if g, _, err := ReadGraph(t.Context(), graphPath, Options{Labels: path}); err == nil && g.Size() != clean.Size() {
			t.Fatal("labels changed the edges")
		}
		if g, _, err := AddEdges(t.Context(), clean, path, Options{}); err == nil && g.Size() != clean.Size()+len(g.Added()) {
			t.Fatal("the added edges do not add up")
		}
		if g, _, err := ApplyChanges(t.Context(), clean, path, Options{}); err == nil && g.Size() != clean.Size()+2*len(g.Added())-len(g.Changes()) {
			t.Fatal("the changes do not add up")
		}
	})
}

func FuzzTU(f *testing.F) {
	f.Add(tuSample["X_A.txt"], tuSample["X_graph_indicator.txt"], tuSample["X_node_labels.txt"], tuSample["X_edge_labels.txt"])
	root := f.TempDir()
	f.Fuzz(func(t *testing.T, edges, indicator, vertexLabels, edgeLabels string) {
		for part, content := range map[string]string{"A": edges, "graph_indicator": indicator, "node_labels": vertexLabels, "edge_labels": edgeLabels} {
			overwrite(t, filepath.Join(root, "X_"+part+".txt"), []byte(content))
		}
		if _, err := readAll(t.Context(), root); err != nil && !strings.HasPrefix(err.Error(), root) {
			t.Fatalf("the error does not name the file: %v", err)
		}
	})
}
