package harness

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/countercheck/countercheck/graph"
)

func TestCountsAreExactOrRefused(t *testing.T) {
	var queries []*graph.Pattern
	for _, name := range []string{"a", "b"} {
		p, err := graph.NewPattern(name, false, []graph.PatternVertex{{ID: "0"}}, nil)
		if err != nil {
			t.Fatal(err)
		}
		queries = append(queries, p)
	}
	for rows, want := range map[string]string{
		"a;96.0\nb;":                    `line 3: rows without a count.*map\[a:96\] <nil>`,
		"a;1,844\nb;1,234,567.00":       `^map\[a:1844 b:1234567\] <nil>`,
		"a;1.844\nb;96,0":               `^map\[a:1844 b:96\] <nil>`,
		"a;1 844\nb;1.844000e+03":       `^map\[a:1844 b:1844\] <nil>`,
		"a;123456789012345678901234567": `^map\[a:123456789012345678901234567\] <nil>`,
		"a;123456789012345000":          `line 2: .*may have rounded`,
		"a;1.844E+03":                   `line 2: .*rounded`,
		"a;1e+16":                       `line 2: .*rounded`,
		"a;9007199254740993.0":          `line 2: .*rounded`,
		"a;96.000":                      `line 2: .*thousands`,
		"a;96.5":                        `line 2: .*whole number`,
		"a;-1":                          `line 2: .*whole number`,
	} {
		path, said := filepath.Join(t.TempDir(), "counts.csv"), ""
		if err := os.WriteFile(path, []byte("query;count\n"+rows), 0o600); err != nil {
			t.Fatal(err)
		}
		counts, err := readCounts(t.Context(), path, queries, Options{Notice: func(text string) { said += text }})
		if got := said + fmt.Sprint(counts, err); !regexp.MustCompile(want).MatchString(got) {
			t.Errorf("%q: got %s, want %s", rows, got, want)
		}
	}
}
