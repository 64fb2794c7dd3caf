package vf3_test

import (
	"errors"
	"flag"
	"fmt"
	"os/exec"
	"strconv"
	"testing"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/testing/testkit"
	"github.com/countercheck/countercheck/matching/vf3"
)

var (
	vf3lib = flag.String("vf3lib", "", "time vf3lib's vf3 binary at this path beside ours")
	exact  = []vf3.Algorithm{vf3.Classic, vf3.Optimized}
)

func miviaFiles(tb testing.TB, pair string) (pattern, target string) {
	return testkit.Data(tb, "mivia", pair+".sub.grf"), testkit.Data(tb, "mivia", pair+".grf")
}

func readMIVIA(tb testing.TB, pair string) (*graph.Graph, *graph.Pattern) {
	tb.Helper()
	pattern, target := miviaFiles(tb, pair)
	g, _, graphErr := datasets.ReadGraph(tb.Context(), target, datasets.Options{Directed: true})
	patterns, _, patternErr := datasets.ReadQueries(tb.Context(), []string{pattern}, datasets.Options{Directed: true})
	if err := errors.Join(graphErr, patternErr); err != nil {
		tb.Fatal(err)
	}
	return g, patterns[0]
}

func TestMIVIACounts(t *testing.T) {
	for _, row := range testkit.Expected(t, "mivia.tsv") {
		g, p := readMIVIA(t, row[0])
		for semantics, want := range map[graph.Semantics]string{graph.Induced: row[1], graph.Mono: row[2]} {
			for _, a := range exact {
				result, err := vf3.Match(t.Context(), g, p, semantics, nil, vf3.Options{Policy: vf3.DefaultPolicy(a)})
				if err != nil || strconv.FormatInt(result.Matches, 10) != want {
					t.Errorf("%s, %s, %s: %d matches, want %s; error %v", row[0], semantics, a, result.Matches, want, err)
				}
			}
		}
	}
}

// BenchmarkMIVIA times planning and search under induced semantics. vf3lib
// repeats its own search and reports the mean, likewise without reading the files.
func BenchmarkMIVIA(b *testing.B) {
	for _, row := range testkit.Expected(b, "mivia.tsv") {
		g, p := readMIVIA(b, row[0])
		for _, a := range exact {
			b.Run(row[0]+"/"+a.String(), func(b *testing.B) {
				for b.Loop() {
					if _, err := vf3.Match(b.Context(), g, p, graph.Induced, nil, vf3.Options{Policy: vf3.DefaultPolicy(a)}); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
		if *vf3lib != "" {
			b.Run(row[0]+"/vf3lib", func(b *testing.B) { timePeer(b, row[0], row[1]) })
		}
	}
}

func timePeer(b *testing.B, pair, want string) {
	pattern, target := miviaFiles(b, pair)
	var (
		count      string
		first, all float64
	)
	for b.Loop() {
		out, err := exec.CommandContext(b.Context(), *vf3lib, pattern, target, "-r", "0.1").Output()
		if _, scanErr := fmt.Sscan(string(out), &count, &first, &all); err != nil || scanErr != nil || count != want {
			b.Fatalf("vf3lib printed %q, want %s matches; error %v", out, want, err)
		}
	}
	b.ReportMetric(all*1e9, "ns/op")
}
