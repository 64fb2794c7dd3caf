package userattack

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/countercheck/countercheck/attacks"
)

func write(dir, name, content string) {
	path := filepath.Join(dir, name)
	must(0, os.MkdirAll(filepath.Dir(path), 0o755))
	must(0, os.WriteFile(path, []byte(content), 0o644))
}

func fileWith(t *testing.T, content string) *File {
	dir := t.TempDir()
	write(dir, "changes.txt", content)
	return must(NewFile("mine", FileSettings{Path: "changes.txt"}, dir))
}

const rewiringLines = "remove a b\nremove d e\nadd a e\nadd b d\n"

func TestABudgetTakesAPrefixOfAFile(t *testing.T) {
	f := fileWith(t, "remove b a\nadd c d new\ne a\n")
	all := []attacks.Addition{{From: 0, To: 1, Label: "0", Remove: true}, {From: 2, To: 3, Label: "new"}, {From: 0, To: 4, Label: "0"}}
	for k := 1; k <= 4; k++ {
		got := must(attacks.Run(t.Context(), f, twoPaths(), nil, attacks.Options{K: k}))
		if diff := cmp.Diff(all[:min(k, 3)], got.Edges); diff != "" || (got.Shortfall != "") != (k > 3) {
			t.Errorf("k = %d, with the shortfall %q: %s", k, got.Shortfall, diff)
		}
	}
	for k, want := range map[int]int{3: 0, 4: 4} {
		got := must(attacks.Run(t.Context(), fileWith(t, rewiringLines), twoPaths(), nil, attacks.Options{K: k, Moves: attacks.Rewire}))
		if len(got.Edges) != want {
			t.Errorf("k = %d took %d changes of a rewiring", k, len(got.Edges))
		}
	}
}

func TestAFileHasTheMovesThatItLists(t *testing.T) {
	for content, want := range map[string]attacks.Moves{
		"# remove nothing\na c\nadd a d\n":   attacks.AddEdge,
		"REMOVE a b\n\n":                     attacks.RemoveEdge,
		"source,target,change\na,b,remove\n": attacks.RemoveEdge,
		"a c\nremove a b\n":                  allMoves,
	} {
		f := fileWith(t, content)
		if _, err := f.Check(t.Context(), twoPaths(), nil, attacks.Options{K: 2}); err != nil || f.Traits().Moves != want {
			t.Errorf("%q has the moves %s, and the error %v", content, f.Traits().Moves, err)
		}
	}
}

func TestAFilesFaultIsNamed(t *testing.T) {
	for content, want := range map[string]string{
		"a c\nadd a b\n":       "edge a-b is already in the graph",
		"a x\n":                "x",
		"a c\na d\na e\nb d\n": "change 3 (add a e) is the first beyond the budget of 2; there are 4",
		"a c\nremove a b\n":    `change 2 (remove a b) is not allowed by moves = "add"`,
	} {
		_, err := fileWith(t, content).Check(t.Context(), twoPaths(), nil, attacks.Options{K: 2, Moves: attacks.AddEdge})
		if text := fmt.Sprint(err); !strings.HasPrefix(text, "attack mine: ") || !strings.Contains(text, "changes.txt") || !strings.Contains(text, want) {
			t.Errorf("%q: got %v, want %q", content, err, want)
		}
	}
	for _, path := range []string{"", "absent"} {
		if _, err := NewFile("mine", FileSettings{Path: path}, t.TempDir()); !strings.HasPrefix(fmt.Sprint(err), "path") {
			t.Errorf("the path %q gave %v", path, err)
		}
	}
}

func TestAFilesKeepIsVerifiedForEachBudget(t *testing.T) {
	f := fileWith(t, rewiringLines)
	for k, want := range map[int]string{4: "<nil>", 1: `up to change 1: keep = "count" is broken for query q: the changes move its count by -2`} {
		if _, err := attacks.Run(t.Context(), f, twoPaths(), wedge("q"), attacks.Options{K: k, Keep: attacks.KeepCount}); !strings.HasSuffix(fmt.Sprint(err), want) {
			t.Errorf("k = %d: got %v, want %s", k, err, want)
		}
	}
	if _, err := attacks.Run(t.Context(), f, twoPaths(), nil, attacks.Options{K: 4, Keep: attacks.KeepCount}); err == nil {
		t.Error("the keep passed without a query to verify it on")
	}
}

func TestAFolderGivesEachQueryItsOwnChanges(t *testing.T) {
	dir := t.TempDir()
	for name, content := range map[string]string{"q1.txt": "a c", "q1.5.txt": "a d\na e", "set/q2": "", "q3.txt": "", "q3.csv": "", ".notes": "remove"} {
		write(dir, name, content)
	}
	f := must(NewFile("mine", FileSettings{Path: dir}, "elsewhere"))
	for name, want := range map[string]int{"q1": 1, "q1.5": 2, "set/q2": 0} {
		if got := must(attacks.Run(t.Context(), f, twoPaths(), wedge(name), attacks.Options{K: 2})); len(got.Edges) != want {
			t.Errorf("%s got %v", name, got.Edges)
		}
	}
	write(dir, "q1.txt", "b d")
	for name, want := range map[string]string{"q4": "no file for query q4: add q4.txt", "q3": "q3.csv, q3.txt", "q1": "q1.txt changed during the run"} {
		if _, err := f.Check(t.Context(), twoPaths(), wedge(name), attacks.Options{K: 2}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
	}
	if f.Traits().Moves != attacks.AddEdge || must(NewFile("mine", FileSettings{Path: dir}, "")).Fingerprint() == f.Fingerprint() {
		t.Error("a hidden file counts, or an edit does not")
	}
}
