package datasets

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/countercheck/countercheck/internal/testing/testkit"
)

// BenchmarkReadEdgeList reads random edges in random order, the worst case for the caches, ten for each vertex.
func BenchmarkReadEdgeList(b *testing.B) {
	for _, ids := range []struct {
		name, line string
		spread     int
	}{{"dense", "%d %d\n", 1}, {"sparse", "%d\t%d\n", 1_000_003}, {"text", "user%d,user%d\n", 1}} {
		for _, edges := range []int{1e6, 1e7} {
			b.Run(fmt.Sprintf("%s/%dM", ids.name, edges/1e6), func(b *testing.B) {
				path, r := filepath.Join(b.TempDir(), "edges"), testkit.Rand(1)
				file, err := os.Create(path)
				if err != nil {
					b.Fatal(err)
				}
				out := bufio.NewWriter(file)
				for range edges {
					fmt.Fprintf(out, ids.line, ids.spread*(1+r.IntN(edges/10)), ids.spread*(1+r.IntN(edges/10)))
				}
				if err := errors.Join(out.Flush(), file.Close()); err != nil {
					b.Fatal(err)
				}
				b.ReportAllocs()
				for b.Loop() {
					if _, _, err := ReadGraph(b.Context(), path, Options{}); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}

func BenchmarkReadWordNet(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		if _, _, err := ReadGraph(b.Context(), testkit.Data(b, "wordnet", "wordnet.graph"), Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
