package datasets

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"testing"

	"github.com/countercheck/countercheck/datasets/internal/formats"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

var awkwardTexts = []string{
	"Ng, A", `say "hi"`, "#tag", "%", "// x", "a;b", "tab\there", "<&>", "Zoë", "-1", "007", "t", "v", "source", "target", "{}", "a # b", "1.5", `back\slash`, "4000000000123",
}

// withAwkwardText gives g's vertices and labels names that a careless writer would garble.
func withAwkwardText(t *testing.T, g *graph.Graph, shift int) *graph.Graph {
	text := func(i int) string { return awkwardTexts[(i+shift)%len(awkwardTexts)] }
	builder := graph.Builder{Directed: g.Directed()}
	for v := range graph.Vertex(g.Order()) {
		builder.AddVertex(text(int(v)), text(7+int(g.Label(v))))
	}
	for e := range g.Edges() {
		builder.AddEdge(e.From, e.To, text(3+int(e.Label)))
	}
	renamed, _, err := builder.Build()
	if err != nil {
		t.Fatal(err)
	}
	return renamed
}

func written(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var text bytes.Buffer
	if err := write(&text); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func readBack(t *testing.T, w *Writer, g *graph.Graph) *graph.Graph {
	t.Helper()
	o := Options{Directed: g.Directed()}
	if w.NeedsLabelFile() {
		o.Labels = save(t, "labels", written(t, w.WriteLabels))
	}
	read, _ := mustRead(t, written(t, func(out io.Writer) error { return w.WriteGraph(out, g) }), o)
	return read
}

func TestEveryWrittenFormatReadsBack(t *testing.T) {
	for _, format := range WritableFormats() {
		done := 0
		for seed := range 80 {
			r := testkit.Rand(seed)
			g := testkit.RandomShape(r).Graph(r, 1+r.IntN(12))
			if c, _ := formats.Named(string(format)); seed%2 == 0 && !c.NumbersOnly {
				g = withAwkwardText(t, g, seed/2)
			}
			w, err := NewWriter(format, g, nil)
			if err != nil && (format == DAF || format == FaSTest) {
				continue
			}
			if err != nil {
				t.Fatal(err)
			}
			if read := readBack(t, w, g); read.Digest() != g.Digest() {
				t.Errorf("%s, seed %d:\n got %s\nwant %s", format, seed, outline(read), outline(g))
			}
			done++
		}
		if done < 25 {
			t.Errorf("%s: only %d graphs were written", format, done)
		}
	}
}

func TestPeersGetTheSameLabelNumbersInGraphAndQueries(t *testing.T) {
	g, _ := mustRead(t, "t # 0\nv x cat\nv y dog\nv z dog\nv w 1\ne x y\ne x z\ne y z\ne w x\n", Options{})
	queries, _, err := ReadQueries(t.Context(), []string{save(t, "q", "t # 0\nv a dog\nv b dog\ne a b\nt # 1\nv a cat\nv b 1\ne a b\nt # 2\nv a 2\n")}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, format := range []Format{DAF, FaSTest, GCARE, GRF} {
		w, err := NewWriter(format, g, queries)
		if err != nil {
			t.Fatal(err)
		}
		numbered := readBack(t, w, g)
		for i, p := range queries {
			text := written(t, func(out io.Writer) error { return w.WriteQueries(out, p) })
			read, _, err := ReadQueries(t.Context(), []string{save(t, "q", text)}, Options{})
			if err != nil || testkit.Count(numbered, read[0], graph.Mono) != []int64{2, 1, 0}[i] {
				t.Errorf("%s: the count of %q changed; %v", format, text, err)
			}
		}
		expectText(t, written(t, w.WriteKey), "(?s)vertex\t0\tw\n.*vertex_label\t2\tdog\n")
	}
}

func TestPeersFormatsToTheLetter(t *testing.T) {
	const path = "t # 0\nv 1 5\nv 2 6\nv 3 5\ne 1 2\ne 2 3\n"
	g, _ := mustRead(t, path, Options{})
	queries, _, _ := ReadQueries(t.Context(), []string{save(t, "q", path)}, Options{})
	for format, want := range map[Format]string{
		DAF:     "t 3 2\nv 0 5\nv 1 6\nv 2 5\ne 0 1\ne 1 2\n",
		FaSTest: "t 3 2\nv 0 5 1\nv 1 6 2\nv 2 5 1\ne 0 1\ne 1 2\n",
		GCARE:   "t # 0\nv 0 5\nv 1 6\nv 2 5\ne 0 1 0\ne 1 0 0\ne 1 2 0\ne 2 1 0\n",
		GRF:     "3\n0 5\n1 6\n2 5\n1\n0 1\n2\n1 0\n1 2\n1\n2 1\n",
	} {
		expectText(t, written(t, func(out io.Writer) error { return WriteGraph(out, g, format) }), "^"+want+"$")
	}
	expectText(t, written(t, func(out io.Writer) error { return WriteQueries(out, queries, GCARE) }),
		"^t # s 0\nv 0 5 -1\nv 1 6 -1\nv 2 5 -1\ne 0 1 0\ne 1 2 0\n$")
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestWritersLoseNothingInSilence(t *testing.T) {
	const labelled = "t # 0\nv 0 a\nv 1 -1\ne 0 1 x\n"
	g, _ := mustRead(t, labelled, Options{})
	arcs, _ := mustRead(t, "0 1\n", directed)
	broken, _ := mustRead(t, "source,target\n\"a\nb\",c\n", Options{})
	queries, _, _ := ReadQueries(t.Context(), []string{save(t, "q", labelled)}, Options{})
	_, wildcardErr := NewWriter(GRF, g, queries)
	expectText(t, wildcardErr, "no wildcard")
	expectText(t, WriteGraph(io.Discard, g, DAF), "no edge labels")
	expectText(t, WriteGraph(io.Discard, arcs, FaSTest), "no directions")
	expectText(t, WriteGraph(io.Discard, g, CSV), "would lose")
	expectText(t, WriteGraph(io.Discard, broken, TVE), "cannot hold")
	expectText(t, WriteGraph(io.Discard, g, TU), "cannot write")
	expectText(t, WriteQueries(io.Discard, queries, GCARE), "with their graph")
	expectText(t, WriteGraph(fullDisk{}, g, TVE), "no space left")
}

func TestEveryFormatConstantIsRegistered(t *testing.T) {
	for _, format := range []Format{TVE, DAF, FaSTest, GCARE, GRF, EdgeList, CSV, TSV, MatrixMarket, GraphML, NodeLink, TU, Snapshot} {
		if !slices.Contains(Formats(), format) {
			t.Errorf("%s is not registered", format)
		}
	}
}

func TestAFormatsNameMayBeInAnyCase(t *testing.T) {
	o := DefaultGenerateOptions()
	o.Vertices, o.Edges = 20, 30
	content := written(t, func(out io.Writer) error { return WriteGenerated(t.Context(), out, o, "Snapshot") })
	if g, _ := mustRead(t, content, Options{Format: "SNAPSHOT"}); g.Size() != o.Edges {
		t.Errorf("%d edges, want %d", g.Size(), o.Edges)
	}
}
