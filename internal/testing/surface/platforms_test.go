package surface

import (
	"go/ast"
	"go/build"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// Each kernel and system call has a plain twin that the host's build never sees. Checking those
// files against the host's compiled imports takes seconds, where a cross build compiles every library again.
func TestThePlainTwinsCompile(t *testing.T) {
	other := build.Default
	other.GOOS, other.GOARCH = "windows", "arm64"
	twins := map[string][]string{}
	for pkg := range ownImports(t, os.DirFS("../../..")) {
		dir := filepath.Join("../../..", pkg)
		// A folder with no files for a platform is an error here, and has nothing to check.
		here, _ := build.ImportDir(dir, 0)
		if there, err := other.ImportDir(dir, 0); err == nil && !slices.Equal(here.GoFiles, there.GoFiles) {
			twins[pkg] = there.GoFiles
		}
	}
	if len(twins) == 0 {
		t.Skip("the host builds the plain twins itself")
	}
	for pkg, names := range twins {
		positions := token.NewFileSet()
		var files []*ast.File
		for _, name := range names {
			file, err := parser.ParseFile(positions, filepath.Join("../../..", pkg, name), nil, parser.SkipObjectResolution)
			if err != nil {
				t.Fatal(err)
			}
			files = append(files, file)
		}
		checker := types.Config{Importer: importer.ForCompiler(positions, "gc", compiled(t, files))}
		if _, err := checker.Check(module+pkg, positions, files, nil); err != nil {
			t.Error(err)
		}
	}
}

// compiled finds the export data of what the files import.
func compiled(t *testing.T, files []*ast.File) importer.Lookup {
	t.Helper()
	list := exec.CommandContext(t.Context(), "go", "list", "-export", "-f", "{{.ImportPath}} {{.Export}}")
	for _, file := range files {
		for _, spec := range file.Imports {
			list.Args = append(list.Args, strings.Trim(spec.Path.Value, `"`))
		}
	}
	output, err := list.Output()
	if err != nil {
		t.Fatalf("%s: %v", list, err)
	}
	exports := map[string]string{}
	for line := range strings.Lines(string(output)) {
		pkg, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		exports[pkg] = file
	}
	return func(pkg string) (io.ReadCloser, error) { return os.Open(exports[pkg]) }
}
