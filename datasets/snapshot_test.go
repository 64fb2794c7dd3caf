package datasets

import (
	"io"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/graph"
)

func snapshotText(t *testing.T, g *graph.Graph) string {
	return written(t, func(out io.Writer) error { return WriteGraph(out, g, Snapshot) })
}

func TestALargeSnapshotIsMappedAndNoticesReplacement(t *testing.T) {
	o := DefaultGenerateOptions()
	o.Vertices = 30_000
	want, _ := Generate(t.Context(), o)
	content := written(t, func(out io.Writer) error { return WriteGenerated(t.Context(), out, o, Snapshot) })
	if len(content) < 1<<20 {
		t.Fatal("the snapshot is too small to be mapped")
	}
	path := save(t, "large", content)
	g, _, err := ReadGraph(t.Context(), path, Options{})
	if err != nil || outline(g) != outline(want) {
		t.Fatalf("the graph changed; %v", err)
	}
	if again, _, _ := ReadGraph(t.Context(), path, Options{}); runtime.GOOS != "windows" && again != g {
		t.Error("the file was mapped twice")
	}
	if err := os.Rename(save(t, "damaged", content[:1<<19]+"????"+content[1<<19+4:]), path); err != nil {
		t.Fatal(err)
	}
	if _, _, err := ReadGraph(t.Context(), path, Options{}); err == nil || !strings.HasPrefix(err.Error(), path+": the snapshot is damaged") {
		t.Error(err)
	}
}

func TestOptionsActOnASnapshotAsOnText(t *testing.T) {
	const text = "t # 0\nv a cat\nv b dog\nv 30 dog\nv 5 eel\ne a b x\ne b 30 y\ne a b y\n"
	stored, _ := mustRead(t, text, Options{Directed: true})
	for _, o := range []Options{{}, {Directed: true}, {Directed: true, RandomLabels: 3}, {VertexLabel: "none", EdgeLabel: "none"}} {
		want, _ := mustRead(t, text, o)
		if got, _ := mustRead(t, snapshotText(t, stored), o); outline(got) != outline(want) {
			t.Errorf("%+v:\n got %s\nwant %s", o, outline(got), outline(want))
		}
	}
	if _, notices := mustRead(t, snapshotText(t, stored), Options{}); len(notices) != 1 || !strings.Contains(notices[0].String(), "is directed") {
		t.Errorf("dropping directions gave the notices %v", notices)
	}
	undirected, _ := mustRead(t, text, Options{})
	if g, notices := mustRead(t, snapshotText(t, undirected), Options{Directed: true}); g.Size() != 6 || len(notices) != 1 {
		t.Errorf("mirroring gave %d edges and the notices %v", g.Size(), notices)
	}
}
