package surface

import (
	"os"
	"path/filepath"
	"testing"
	"testing/fstest"

	"github.com/google/go-cmp/cmp"
)

type spy struct {
	testing.TB
	failed bool
}

func (s *spy) Errorf(string, ...any) { s.failed = true }

func TestOnlyALossFails(t *testing.T) {
	file := filepath.Join(t.TempDir(), "record.txt")
	if err := os.WriteFile(file, []byte("a\r\nb\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	grown, shrunk := &spy{TB: t}, &spy{TB: t}
	Check(grown, file, []string{"c", "b", "a"})
	Check(shrunk, file, []string{"a", "c"})
	if grown.failed || !shrunk.failed {
		t.Errorf("an addition failed: %v; a loss failed: %v", grown.failed, shrunk.failed)
	}
}

func TestGoAPI(t *testing.T) {
	got, err := GoAPI(fstest.MapFS{
		"p/internal/q.go": {Data: []byte("package q; func Hidden() {}")},
		"p/p.go": {Data: []byte("package p; const A, b = 1, 2; type T struct { F, g int `json:\"f,omitempty\"` }\n" +
			"type u int; func (u) M() {}; func (t *T) M(a, b int) error; type I interface { M(x int) }; func f() {}")},
	})
	want := []string{
		"p: const A", "p: type T field F int json:f", "p: type T struct",
		"p: method (*T) M(int, int) (error)", "p: type I interface { M func(int) }",
	}
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Error(err, diff)
	}
}
