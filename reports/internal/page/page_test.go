package page

import (
	"strings"
	"testing"
)

func TestFileNamesAreSafeAndDistinct(t *testing.T) {
	names := namer{}
	for _, c := range [][2]string{
		{"My Graph", "my-graph"}, {"my/graph", "my-graph-2"}, {"my-graph-2", "my-graph-2-2"}, {"..", "unnamed"}, {"酵母", "unnamed-2"},
		{"NUL", "nul-2"}, {`C:\x`, "c-x"}, {strings.Repeat("a", 500), strings.Repeat("a", 120)},
	} {
		if got := names.stem(c[0]); got != c[1] {
			t.Errorf("%q gives %q, want %q", c[0], got, c[1])
		}
	}
}
