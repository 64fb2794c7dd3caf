package surface

import (
	"fmt"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

const module = "github.com/countercheck/countercheck/"

// layer is some folders, each with all that lies under it.
type layer struct {
	name, folders string
	// only, if set, names the layers that it may reach, in place of all those below it.
	only []string
}

// layers lists every package of the module, highest first. docs/architecture.md explains them.
var layers = []layer{
	{name: "tools", folders: "tools internal/testing"},
	{name: "commands", folders: "cmd"},
	{name: "harness", folders: "harness"},
	{name: "reports", folders: "reports internal/render/chart", only: []string{"reports", "base"}},
	{name: "attacks", folders: "attacks"},
	{name: "models", folders: "models"},
	{name: "matching", folders: "matching internal/engine"},
	{name: "datasets", folders: "datasets internal/catalogue internal/motif internal/wire"},
	{name: "graph", folders: "graph", only: []string{}},
	{name: "base", folders: "configs internal/files internal/keys internal/list internal/memory internal/records internal/render/table internal/scattered " +
		"internal/arithmetic internal/child internal/program internal/shape internal/splitmix internal/stats"},
}

// layerOf returns a position in layers, or -1.
func layerOf(pkg string) int {
	return slices.IndexFunc(layers, func(l layer) bool {
		return slices.ContainsFunc(strings.Fields(l.folders), func(folder string) bool { return strings.HasPrefix(pkg+"/", folder+"/") })
	})
}

func mayReach(from, to int) bool {
	if only := layers[from].only; only != nil {
		return slices.Contains(only, layers[to].name)
	}
	return to >= from
}

// eachProductFile visits the Go files of every platform, and leaves out tests, which may use anything.
func eachProductFile(t *testing.T, root fs.FS, visit func(name string, text []byte) error) {
	t.Helper()
	err := fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && isIgnored(name):
			return fs.SkipDir
		case entry.IsDir() || !isProductFile(name):
			return nil
		}
		text, err := fs.ReadFile(root, name)
		if err != nil {
			return err
		}
		return visit(name, text)
	})
	if err != nil {
		t.Fatal(err)
	}
}

// ownImports maps each package to those of the module that it imports.
func ownImports(t *testing.T, root fs.FS) map[string][]string {
	t.Helper()
	imports := map[string][]string{}
	eachProductFile(t, root, func(name string, text []byte) error {
		file, err := parser.ParseFile(token.NewFileSet(), name, text, parser.ImportsOnly)
		if err != nil {
			return err
		}
		own := imports[path.Dir(name)]
		for _, spec := range file.Imports {
			if pkg, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, "\"`"), module); ours {
				own = append(own, pkg)
			}
		}
		imports[path.Dir(name)] = own
		return nil
	})
	return imports
}

// violations names each package without a layer, and the shortest chain of imports to each that is out of reach.
func violations(imports map[string][]string) (found []string) {
	for _, start := range slices.Sorted(maps.Keys(imports)) {
		from := layerOf(start)
		if from < 0 {
			found = append(found, start+" has no layer")
			continue
		}
		chains := map[string]string{start: start}
		for queue := []string{start}; len(queue) > 0; queue = queue[1:] {
			for _, pkg := range imports[queue[0]] {
				if chains[pkg] != "" {
					continue
				}
				chains[pkg] = chains[queue[0]] + " -> " + pkg
				if to := layerOf(pkg); to >= 0 && !mayReach(from, to) {
					found = append(found, fmt.Sprintf("%s must not reach %s: %s", layers[from].name, layers[to].name, chains[pkg]))
				} else {
					queue = append(queue, pkg)
				}
			}
		}
	}
	return found
}

// unshared names each package of the root's internal/ that lies outside its only user, or has none.
// A user is a top folder, or another package of the root's internal/.
func unshared(imports map[string][]string) (found []string) {
	users := map[string][]string{}
	for user, imported := range imports {
		if !strings.HasPrefix(user, "internal/") {
			user, _, _ = strings.Cut(user, "/")
		}
		for _, pkg := range imported {
			if !slices.Contains(users[pkg], user) {
				users[pkg] = append(users[pkg], user)
			}
		}
	}
	for _, pkg := range slices.Sorted(maps.Keys(imports)) {
		switch users := users[pkg]; {
		case !strings.HasPrefix(pkg, "internal/") || strings.HasPrefix(pkg, "internal/testing/"):
		case len(users) == 0:
			found = append(found, pkg+" has no user")
		case len(users) == 1 && !strings.HasPrefix(pkg, users[0]+"/"):
			found = append(found, fmt.Sprintf("only %s uses %s: move it there", users[0], pkg))
		}
	}
	return found
}

func TestTheRootsInternalHoldsOnlyWhatIsShared(t *testing.T) {
	for _, fault := range unshared(ownImports(t, os.DirFS("../../.."))) {
		t.Error(fault)
	}
}

func TestAPackageWithOneUserIsCaught(t *testing.T) {
	got := unshared(map[string][]string{
		"models":          {"internal/a", "internal/b"},
		"models/idgnn":    {"internal/a"},
		"attacks":         {"internal/b"},
		"internal/a":      nil,
		"internal/b":      {"internal/b/part", "internal/c"},
		"internal/b/part": nil,
		"internal/c":      nil,
		"internal/d":      nil,
	})
	want := []string{"only models uses internal/a: move it there", "only internal/b uses internal/c: move it there", "internal/d has no user"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestImportsPointDown(t *testing.T) {
	imports := ownImports(t, os.DirFS("../../.."))
	if !slices.Contains(imports["matching"], "graph") {
		t.Fatalf("the module's imports were not found: is its path still %s?", module)
	}
	for _, violation := range violations(imports) {
		t.Error(violation)
	}
}

func TestAWrongImportIsCaught(t *testing.T) {
	for chain, want := range map[string]string{
		"graph internal/stats":                   "graph must not reach base",
		"matching/vf3 models/idgnn":              "matching must not reach models",
		"matching internal/stats models":         "matching must not reach models: matching -> internal/stats -> models",
		"reports internal/render/chart graph":    "reports must not reach graph: reports -> internal/render/chart -> graph",
		"reports/internal/page models":           "reports must not reach models",
		"internal/records internal/render/chart": "base must not reach reports",
		"datasets internal/engine/exact":         "datasets must not reach matching",
		"attacks harness":                        "attacks must not reach harness",
		"harness internal/testing/testkit":       "harness must not reach tools",
		"internal/graphs graph":                  "internal/graphs has no layer",
	} {
		root, packages := fstest.MapFS{}, strings.Fields(chain)
		for i, pkg := range packages[1:] {
			root[packages[i]+"/a_windows.go"] = &fstest.MapFile{Data: fmt.Appendf(nil, "package a; import %q", module+pkg)}
		}
		if got := strings.Join(violations(ownImports(t, root)), "\n"); !strings.Contains(got, want) {
			t.Errorf("%s: got %q, want %q", chain, got, want)
		}
	}
}
