package surface

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"slices"
	"testing"
	"testing/fstest"
)

// usesOfAdded returns the places outside tests that call a method Added without arguments.
func usesOfAdded(t *testing.T, root fs.FS) (places []string) {
	t.Helper()
	eachProductFile(t, root, func(name string, text []byte) error {
		positions := token.NewFileSet()
		file, err := parser.ParseFile(positions, name, text, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		for node := range ast.Preorder(file) {
			if call, ok := node.(*ast.CallExpr); ok && len(call.Args) == 0 {
				if method, ok := call.Fun.(*ast.SelectorExpr); ok && method.Sel.Name == "Added" {
					places = append(places, positions.Position(call.Pos()).String())
				}
			}
		}
		return nil
	})
	return places
}

func TestNothingTakesTheAddedEdgesForAllChanges(t *testing.T) {
	for _, place := range usesOfAdded(t, os.DirFS("../../..")) {
		t.Errorf("%s: Graph.Added leaves out removed edges; use Graph.Changes", place)
	}
}

func TestAUseOfAddedIsCaught(t *testing.T) {
	source := &fstest.MapFile{Data: []byte("package a\nvar n = len(g.Added()) + record.Added")}
	got := usesOfAdded(t, fstest.MapFS{"internal/a/a.go": source, "internal/a/a_test.go": source})
	if want := []string{"internal/a/a.go:2:13"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
