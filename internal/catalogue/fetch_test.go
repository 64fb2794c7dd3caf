package catalogue

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/sync/errgroup"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/files/download"
	"github.com/countercheck/countercheck/internal/files/safefile"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

var quick = Options{Download: download.Options{Pause: time.Millisecond, Silence: time.Hour}}

// served points the entry at a local server with this content, or with none, and counts the requests.
func served(t *testing.T, e Entry, content []byte) (Entry, *atomic.Int32) {
	requests := new(atomic.Int32)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if requests.Add(1); content == nil {
			http.NotFound(w, r)
			return
		}
		http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(content))
	}))
	t.Cleanup(server.Close)
	e.Address, e.Page = server.URL+"/file", server.URL+"/page"
	return e, requests
}

func zipped(files map[string]string) []byte {
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	for name, content := range files {
		member, _ := w.Create(name)
		_, _ = member.Write([]byte(content))
	}
	_ = w.Close()
	return archive.Bytes()
}

const pair = "t 2 1\nv 0 0 1\nv 1 0 1\ne 0 1\n"

var toy = Entry{
	Name: "toy", File: "toy.zip", QueryFolder: "q", Queries: 2,
	Members: []Member{{Path: "data/G.graph", SHA256: fmt.Sprintf("%x", sha256.Sum256([]byte(pair)))}},
}

// The hash is that of "git hash-object".
var toyByBlob = Entry{
	Name: "blob", File: "toy.zip", QueryFolder: "q", Queries: 2,
	Members: []Member{{Path: "data/G.graph", GitBlob: "7e2856fb7bcf606053cc6edf292bc7f74990726c"}},
}

func toyArchive(graph string) []byte {
	return zipped(map[string]string{"top/data/G.graph": graph, "top/q/a.graph": pair, "top/q/8/b.graph": pair, "top/q/notes": "", "top/c.graph": pair})
}

var ring = Entry{Name: "ring", File: "ring.txt.gz", Vertices: 100, Edges: 102, Labels: 3}

// ringFile has a loop and an edge in both directions, which its publisher counts.
func ringFile() []byte {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	fmt.Fprint(w, "# Directed graph\n# FromNodeId\tToNodeId\n7\t7\n7\t0\n")
	for v := range 100 {
		fmt.Fprintf(w, "%d\t%d\n", 7*v, 7*((v+1)%100))
	}
	_ = w.Close()
	return packed.Bytes()
}

func queriesIn(t *testing.T, path string) int {
	queries, _, err := datasets.ReadQueries(t.Context(), []string{path}, datasets.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return len(queries)
}

func TestRivalFetchesDownloadOnce(t *testing.T) {
	e, requests := served(t, toy, toyArchive(pair))
	root := t.TempDir()
	var group errgroup.Group
	for range 3 {
		group.Go(func() error {
			_, err := e.Fetch(t.Context(), root, quick)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		t.Fatal(err)
	}
	content, _ := os.ReadFile(filepath.Join(root, "toy", "toy.graph"))
	if queries := queriesIn(t, filepath.Join(root, "toy", "queries")); string(content) != pair || queries != 2 || requests.Load() != 1 {
		t.Errorf("got the graph %q and %d queries by %d requests", content, queries, requests.Load())
	}
}

func TestEntriesOfOneArchiveDownloadItOnce(t *testing.T) {
	first, requests := served(t, toy, toyArchive(pair))
	second, root := toyByBlob, t.TempDir()
	second.Address = first.Address
	var group errgroup.Group
	for _, e := range []Entry{first, second} {
		group.Go(func() error {
			_, err := e.Fetch(t.Context(), root, quick)
			return err
		})
	}
	if err := group.Wait(); err != nil || !exists(filepath.Join(root, "blob", "blob.graph")) || requests.Load() != 1 {
		t.Errorf("got %v after %d requests", err, requests.Load())
	}
}

func TestAllOfWordNetIsFoundInEitherFolder(t *testing.T) {
	e, _ := Lookup("wordnet-all")
	root := t.TempDir()
	for _, c := range []struct {
		add, folder, queries string
		present              bool
	}{
		{"wordnet/wordnet.graph", "wordnet-all", "queries", false},
		{"wordnet/all-queries/a.graph", "wordnet", "all-queries", true},
		{"wordnet-all/wordnet-all.graph", "wordnet-all", "queries", true},
	} {
		if err := safefile.WriteBytes(filepath.Join(root, c.add), []byte(pair)); err != nil {
			t.Fatal(err)
		}
		folder, present := e.Folder(root)
		if _, queries := Place(root, e.Name); folder != filepath.Join(root, c.folder) || queries != c.queries || present != c.present {
			t.Errorf("with %s: got %s, %s, %v", c.add, folder, queries, present)
		}
	}
	if folder, queries := Place(root, "wordnet"); folder != filepath.Join(root, "wordnet") || queries != "queries" {
		t.Errorf("wordnet itself is now %s, %s", folder, queries)
	}
}

func TestAnEdgeListGetsLabelsAndQueries(t *testing.T) {
	e, _ := served(t, ring, ringFile())
	folder, err := e.Fetch(t.Context(), t.TempDir(), quick)
	if err != nil {
		t.Fatal(err)
	}
	g, _, err := datasets.ReadGraph(t.Context(), filepath.Join(folder, "ring.snapshot"), datasets.Options{})
	if err != nil || g.Size() != 100 || g.VertexLabels().Len() != 3 || g.ID(99) != "693" || queriesIn(t, filepath.Join(folder, "queries")) != 1000 {
		t.Errorf("the graph or its queries are wrong: %v", err)
	}
}

func TestWrongContentNeverLands(t *testing.T) {
	moreEdges, moreVertices, moreQueries := ring, ring, toy
	moreEdges.Edges, moreVertices.Vertices, moreQueries.Queries = 103, 101, 3
	for message, c := range map[string]struct {
		entry   Entry
		content []byte
	}{
		"SHA-256 checksum":       {toy, toyArchive(pair + "\n")},
		"git blob hash":          {toyByBlob, toyArchive(pair + "\n")},
		"not a valid zip":        {toy, []byte("<html>Please log in</html>")},
		"lacks data/G.graph":     {toy, zipped(map[string]string{"a": ""})},
		"holds 2 queries, not 3": {moreQueries, toyArchive(pair)},
		"lists 102 edges":        {moreEdges, ringFile()},
		"has 100 vertices":       {moreVertices, ringFile()},
		"damaged or cut short":   {ring, ringFile()[:200]},
	} {
		e, requests := served(t, c.entry, c.content)
		root := t.TempDir()
		for range 2 {
			if _, err := e.Fetch(t.Context(), root, quick); err == nil || !strings.Contains(err.Error(), message) {
				t.Errorf("%s: got %v", message, err)
			}
		}
		if _, err := os.Stat(filepath.Join(root, e.Name)); err == nil || requests.Load() != 2 {
			t.Errorf("%s: the folder exists, or the wrong file was used again (%d requests)", message, requests.Load())
		}
	}
}

func TestADeadLinkSaysWhereToPutTheFile(t *testing.T) {
	e, requests := served(t, toy, nil)
	root := t.TempDir()
	place := filepath.Join(root, "downloads", "toy.zip")
	if _, err := e.Fetch(t.Context(), root, quick); err == nil || !strings.Contains(err.Error(), "404") || !strings.Contains(err.Error(), "save it as "+place) {
		t.Fatal(err)
	}
	if err := os.WriteFile(place, toyArchive(pair), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := e.Fetch(t.Context(), root, quick); err != nil || requests.Load() != 1 {
		t.Errorf("got %v after %d requests", err, requests.Load())
	}
}

func TestAUsersFolderIsLeftAlone(t *testing.T) {
	e, _ := served(t, toy, toyArchive(pair))
	root := t.TempDir()
	if err := os.MkdirAll(filepath.Join(root, "toy", "mine"), 0o700); err != nil {
		t.Fatal(err)
	}
	if _, err := e.Fetch(t.Context(), root, quick); err == nil || !strings.Contains(err.Error(), "is in the way") {
		t.Error(err)
	}
}

// The real files, packed here and served locally, must pass their entries' checksums and have the stated sizes.
func TestPinnedEntriesDescribeTheRealFiles(t *testing.T) {
	for _, e := range Entries() {
		folder, present := e.Folder(testkit.Data(t))
		if !e.Pinned() || !present && e.Name == "youtube-benchmark" { // too large to ask of every data folder
			continue
		}
		files := map[string]string{}
		for _, m := range e.Members {
			name := filepath.Base(folder) + ".graph"
			if e.Database {
				name = m.Path
			}
			content, _ := os.ReadFile(filepath.Join(folder, name))
			files["top/"+m.Path] = string(content)
		}
		e.Queries = 0
		e, _ = served(t, e, zipped(files))
		path, err := e.Fetch(t.Context(), t.TempDir(), quick)
		if err != nil {
			t.Fatal(err)
		}
		if !e.Database {
			path = filepath.Join(path, e.Name+".graph")
		} else if n := queriesIn(t, filepath.Join(path, "queries.txt")); n != 100 {
			t.Errorf("%s has %d queries", e.Name, n)
		}
		vertices, edges, labels := 0, 0, map[string]bool{}
		_, err = datasets.ReadEach(t.Context(), path, datasets.Options{}, func(read datasets.Entry) error {
			g := read.Graph
			vertices, edges = vertices+g.Order(), edges+g.Size()
			for v := range g.Order() {
				labels[g.VertexLabels().Text(g.Label(graph.Vertex(v)))] = true
			}
			return nil
		})
		if err != nil || vertices != e.Vertices || edges != e.Edges || len(labels) != e.Labels {
			t.Errorf("%s has %d vertices, %d edges and %d labels; %v", e.Name, vertices, edges, len(labels), err)
		}
	}
}
