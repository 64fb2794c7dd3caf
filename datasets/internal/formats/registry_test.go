package formats

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/countercheck/countercheck/datasets/internal/parse"
)

func TestEveryDeclaredFormatIsRegistered(t *testing.T) {
	var declared, registered []string
	paths, _ := filepath.Glob("*.go")
	for _, path := range slices.DeleteFunc(paths, func(path string) bool { return strings.HasSuffix(path, "_test.go") }) {
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, 0)
		if err != nil {
			t.Fatal(err)
		}
		for node := range ast.Preorder(file) {
			spec, ok := node.(*ast.ValueSpec)
			if !ok || len(spec.Values) != 1 {
				continue
			}
			value, ok := spec.Values[0].(*ast.CompositeLit)
			if ok && fmt.Sprint(value.Type) == "Format" {
				declared = append(declared, spec.Names[0].Name)
			} else if ok && spec.Names[0].Name == "all" {
				for _, element := range value.Elts {
					registered = append(registered, fmt.Sprint(element))
				}
			}
		}
	}
	slices.Sort(declared)
	slices.Sort(registered)
	if len(declared) != len(all) || !slices.Equal(declared, registered) {
		t.Errorf("the files declare %v,\nbut registry.go lists %v", declared, registered)
	}
}

func TestEveryFormatCanBeNamedAndRead(t *testing.T) {
	for i, f := range all {
		if first := slices.Index(Names[string](false), f.Name); first != i || f.Name == "" || f.Name != strings.ToLower(f.Name) {
			t.Errorf("the name %q is taken, empty or not in lower case", f.Name)
		}
		if f.read == nil && (f.readPath == nil || f.detect != nil) || (f.claims == nil) != (f.readPath == nil) {
			t.Errorf("%s needs read, or claims and readPath", f.Name)
		}
	}
}

// readAs reads the content as the named format, and returns the format that found a graph in it.
func readAs(t *testing.T, content, name string) (string, error) {
	path := filepath.Join(t.TempDir(), "input")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	r, took := &parse.Reader{Ctx: t.Context(), Notify: func(_, _ string) {}}, ""
	r.Emit = func(*parse.Draft) error {
		took = r.Format
		return nil
	}
	err := Read(r, path, name)
	return took, err
}

func TestNoOtherFormatFallsToTheTVEParser(t *testing.T) {
	defer func(before []Format) { all = before }(all)
	all = append(all, Format{Name: "readerless"})
	for _, name := range append(Names[string](false), "unregistered") {
		// The file is faultless t/v/e, and no edge list either: its last line has one field.
		took, err := readAs(t, "t # 0\nv 0 1\nv 1 1\ne 0 1\nx\n", name)
		if isDialect := slices.Contains([]string{"tve", "daf", "fastest", "gcare"}, name); isDialect != (took != "" && took != "sif" && took != "adjlist") { // those two take any words
			t.Errorf("as %s: read by %q; %v", name, took, err)
		}
	}
}

func TestTheStrongestEvidenceWinsInAnyOrder(t *testing.T) {
	defer func(before []Format) { all = before }(all)
	all = slices.Clone(all)
	for range 2 {
		slices.Reverse(all)
		for want, content := range map[string]string{
			"tve":      "t 2 1\nv 0 1\nv 1 1\ne 0 1\n",
			"grf":      "2\n0 1\n1 1\n1\n0 1\n0\n",
			"mtx":      "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n",
			"json":     "{\"about\":\n\"<graphml>\", \"nodes\": [], \"edges\": []}\n",
			"graphml":  "<graphml><desc>\n{\"a\": 1}\n</desc><graph/></graphml>\n",
			"csv":      "a,b\nb,c\n",
			"edgelist": "1 2\n",
		} {
			if got, err := readAs(t, content, ""); got != want || err != nil {
				t.Errorf("%q was read as %s, want %s; %v", content, got, want, err)
			}
		}
	}
}

func TestAFileThatFitsNoFormatIsRefused(t *testing.T) {
	defer func(before []Format) { all = before }(all)
	all = []Format{tve, grf}
	if _, err := readAs(t, "a b\n", ""); err == nil || !strings.Contains(err.Error(), "unknown format") {
		t.Errorf("the error is %v", err)
	}
}
