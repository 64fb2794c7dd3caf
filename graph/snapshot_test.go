package graph_test

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

func snapshotOf(t testing.TB, g *graph.Graph) []byte {
	var data bytes.Buffer
	if err := g.WriteSnapshot(&data); err != nil {
		t.Fatal(err)
	}
	return data.Bytes()
}

// sampleGraph uses every section: directions, text ids, and parallel edges.
func sampleGraph(directed bool) *graph.Graph {
	b := graph.Builder{Directed: directed}
	x, y, z := b.AddVertex("x", "cat"), b.AddVertex("y", "dog"), b.AddVertex("7", "cat")
	b.AddVertex("alone", "")
	b.AddEdge(x, y, "likes")
	b.AddEdge(x, y, "fears")
	b.AddEdge(y, z, "likes")
	g, _, _ := b.Build()
	return g
}

// freshDigest hashes the content, where Digest would return what the snapshot stores.
func freshDigest(g *graph.Graph) [32]byte {
	derived, _ := g.WithEdgeLabel("a label that no edge has")
	return derived.Digest()
}

func resealed(data []byte) []byte {
	content := slices.Clone(data[:max(0, len(data)-4)])
	return binary.LittleEndian.AppendUint32(content, crc32.Checksum(content, crc32.MakeTable(crc32.Castagnoli)))
}

func TestSnapshotsReadBack(t *testing.T) {
	for seed := range 300 {
		r := testkit.Rand(seed)
		g := testkit.RandomShape(r).Graph(r, 2+r.IntN(12))
		if seed%3 == 0 {
			labelled, label := g.WithEdgeLabel("added")
			g, _ = labelled.With(graph.Edge{From: 1, To: 0, Label: label})
		}
		// An odd address takes the portable path, which copies.
		read, err := graph.FromSnapshot(append(make([]byte, seed%2), snapshotOf(t, g)...)[seed%2:])
		if err != nil || read.Digest() != g.Digest() || freshDigest(read) != g.Digest() || read.Size() != g.Size() {
			t.Fatalf("seed %d: the graph changed; %v", seed, err)
		}
		for v := range graph.Vertex(g.Order()) {
			if !slices.Equal(read.In(v), g.In(v)) || !slices.Equal(read.WithLabel(read.Label(v)), g.WithLabel(g.Label(v))) {
				t.Fatalf("seed %d: vertex %d changed", seed, v)
			}
		}
	}
}

func TestASnapshotOfVersion1StillReads(t *testing.T) {
	data, _ := os.ReadFile("testdata/version1.snapshot")
	g, err := graph.FromSnapshot(data)
	if want := sampleGraph(true).Digest(); err != nil || g.Digest() != want || freshDigest(g) != want {
		t.Errorf("the graph changed; %v", err)
	}
}

func TestDamagedAndNewerSnapshotsAreRefused(t *testing.T) {
	data := snapshotOf(t, sampleGraph(true))
	for i := range data {
		flipped := slices.Clone(data)
		flipped[i] ^= 1 << (i % 8)
		for _, damaged := range [][]byte{flipped, data[:i], resealed(data[:i])} {
			if _, err := graph.FromSnapshot(damaged); err == nil {
				t.Fatalf("damage at byte %d went unnoticed", i)
			}
		}
	}
	data[8]++
	if _, err := graph.FromSnapshot(data); err == nil || !strings.Contains(err.Error(), "has version 2") {
		t.Error(err)
	}
}

// expectRefusedOrSound checks what the checksum cannot: content that was written wrong.
func expectRefusedOrSound(t *testing.T, data []byte) {
	g, err := graph.FromSnapshot(resealed(data))
	if err != nil {
		return
	}
	freshDigest(g)
	arcs := 0
	for v := range graph.Vertex(g.Order()) {
		for i, w := range g.In(v) {
			if arcs += len(g.InLabels(v, i)); !slices.Equal(g.InLabels(v, i), g.LabelsBetween(w, v)) {
				t.Fatalf("the edge %d-%d differs at its two ends", w, v)
			}
		}
	}
	if !g.Directed() {
		arcs /= 2
	}
	if arcs != g.Size() {
		t.Fatalf("%d edges are listed, but the size is %d", arcs, g.Size())
	}
}

func TestASnapshotWithARightChecksumIsStillChecked(t *testing.T) {
	for _, directed := range []bool{false, true} {
		data := snapshotOf(t, sampleGraph(directed))
		for i := range data {
			for _, value := range []byte{0, 1, 2, 3, 4, 8, 0x7f, 0xff} {
				changed := slices.Clone(data)
				changed[i] = value
				expectRefusedOrSound(t, changed)
			}
		}
	}
}

func TestThreadsCheckEveryRowOfALargeSnapshot(t *testing.T) {
	const order = 20_000
	var b graph.Builder
	for v := range order {
		b.AddVertex(strconv.Itoa(v), "")
	}
	for v := range graph.Vertex(order) {
		b.AddEdge(v, (v+1)%order, "")
	}
	ring, _, _ := b.Build()
	data := snapshotOf(t, ring)
	if read, err := graph.FromSnapshot(data); err != nil || freshDigest(read) != ring.Digest() {
		t.Fatalf("the ring changed; %v", err)
	}
	rowOf := func(v, w uint32) []byte {
		return binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(nil, v), w)
	}
	for _, v := range []uint32{2, 4095, 4096, 8191, 8192, 16384, order - 2} {
		for _, wrong := range [][]byte{rowOf(v-2, v+1), rowOf(v+1, v-1), rowOf(v-1, order)} {
			if _, err := graph.FromSnapshot(resealed(bytes.Replace(data, rowOf(v-1, v+1), wrong, 1))); err == nil {
				t.Errorf("the row %v of vertex %d went unnoticed", wrong, v)
			}
		}
	}
}

func FuzzSnapshot(f *testing.F) {
	f.Add(snapshotOf(f, sampleGraph(false)))
	f.Add(snapshotOf(f, sampleGraph(true)))
	f.Fuzz(expectRefusedOrSound)
}
