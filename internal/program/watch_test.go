package program

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

type files = map[string]string

// write makes files, and a link for each content that starts with "-> ". They are dated back so that Guard does not wait.
func write(t *testing.T, dir string, contents files) {
	t.Helper()
	for name, content := range contents {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if target, isLink := strings.CutPrefix(content, "-> "); isLink {
			if err := os.Symlink(target, path); err != nil {
				t.Skip(err)
			}
			continue
		}
		earlier := time.Now().Add(-time.Hour)
		if err := errors.Join(os.WriteFile(path, []byte(strings.ReplaceAll(content, "DIR", dir)), 0o755), os.Chtimes(path, earlier, earlier)); err != nil {
			t.Fatal(err)
		}
	}
}

func watch(t *testing.T, p Program) *Watch {
	t.Helper()
	w, err := p.Watch()
	if err != nil {
		t.Fatal(err)
	}
	return w
}

const interpreter = "venv/bin/python.exe"

func TestWhatIsWatched(t *testing.T) {
	t.Setenv("PYTHONPATH", "from_env")
	for name, c := range map[string]struct {
		Program
		watched, others files
	}{
		"imports": {
			Program{Command: []string{"my model.py"}},
			files{
				"my model.py": "import os, a as b, ns.used\nfrom pkg.sub import (x, # import plot\n y)\ndef f():\n  if 1: import late; import \\\n c\n" +
					"'''\nimport plot\n'''\nimportlib.import_module('named')\nfrom ns import (\n also,\n)\nimport fast, outer",
				"a.py": "import deep", "deep.py": "import a", "late.py": "", "c.py": "", "named.py": "", "fast.cpython-312.so": "",
				"ns/used.py": "from . import near\nfrom .far import x", "ns/near.py": "", "ns/far.py": "", "ns/also.py": "",
				"pkg/__init__.py": "", "pkg/sub/any.py": "import helper", "helper.py": "", "from_env/outer.py": "",
			},
			files{"plot.py": "", "ns/unused.py": "", "pkg/notes.txt": "", "pkg/__pycache__/x.py": "", "other/__init__.py": ""},
		},
		"a package by -m":  {Program{Command: []string{"-u", "-m", "pkg"}}, files{"pkg/__main__.py": "import a", "a.py": ""}, files{"b.py": "", "pkg/notes.txt": ""}},
		"a module by -m":   {Program{Command: []string{"-mns.serve"}}, files{"ns/serve.py": "from .. import a", "a.py": ""}, files{"ns/b.py": ""}},
		"code by -c":       {Program{Command: []string{"-c", "import a; a.main()"}}, files{"a.py": ""}, files{"b.py": ""}},
		"a shell's -c":     {Program{Command: []string{"-c", "PYTHONPATH=src python -m a 2>err.txt; python b.py"}}, files{"src/a.py": "", "b.py": ""}, files{"err.txt": ""}},
		"a shell script":   {Program{Command: []string{"bin/go"}}, files{"bin/go": "#!/bin/sh\nexec python \"$HERE/a.py\"", "bin/a.py": "import b", "bin/b.py": ""}, files{"b.py": ""}},
		"a linked script":  {Program{Command: []string{"link.py"}}, files{"link.py": "-> real/a.py", "real/b.py": ""}, files{"real/a.py": "import b", "b.py": ""}},
		"a changed path":   {Program{Command: []string{"bin/a.py"}}, files{"bin/a.py": "sys.path.insert(0, join(HERE, '..', 'x', 'y'))\nimport b", "x/y/b.py": ""}, files{"x/y/c.py": ""}},
		"a computed name":  {Program{Command: []string{"a.py"}}, files{"a.py": "import_module(f'nets.{name}')", "b.py": "", "p/__init__.py": "", "nets/gin.py": ""}, files{"n.txt": ""}},
		"an editable link": {Program{Command: []string{"a.py"}}, files{"a.py": "import b, c", "src/b.py": "", "lab/c/__init__.py": ""}, editable},
		"arguments": {
			Program{Command: []string{"--net=net.yaml", "-m", "w.pt", "ckpt", "--log", "calls.txt", "."}},
			files{"net.yaml": "", "w.pt": "", "ckpt/a": ""}, files{"calls.txt": "", "notes.txt": ""},
		},
		"options": {
			Program{Command: []string{"a.py"}, Unwatched: []string{"cache"}, Options: map[string]any{
				"weights": "w.pt", "n": 3, "device": "cpu", "empty": "", "class": "nets.gin:Net", "log_file": "calls.txt", "memo": "cache/m",
				"inner": map[string]any{"list": []any{"x.bin", []map[string]any{{"dir": "ckpt"}}}},
			}},
			files{"a.py": "", "w.pt": "", "x.bin": "", "ckpt/.a/b": "", "nets/gin.py": ""}, files{"calls.txt": "", "cache/m": "", "nets/gat.py": ""},
		},
		"files": {
			Program{Files: []string{"w", "lock"}},
			files{"lock": "", "w/.hidden/a": "", "w/linked/b": "", "w/file": "-> ../store/b"},
			files{"w/linked": "-> ../store", "store/b": "", "w/loop": "-> .", "w/nowhere": "-> gone", "w/.git/index": "", "w/out/" + RunMarker: "", "w/out/x": ""},
		},
	} {
		t.Run(name, func(t *testing.T) {
			c.Dir, c.Command = t.TempDir(), append([]string{interpreter}, c.Command...)
			c.watched[interpreter] = ""
			write(t, c.Dir, c.others)
			write(t, c.Dir, c.watched)
			var got []string
			for _, path := range watch(t, c.Program).Paths() {
				got = append(got, filepath.ToSlash(path))
			}
			if diff := cmp.Diff(slices.Sorted(maps.Keys(c.watched)), got); diff != "" {
				t.Error(diff)
			}
			for name := range c.watched {
				before := watch(t, c.Program)
				text, _ := os.ReadFile(filepath.Join(c.Dir, name))
				write(t, c.Dir, files{name: string(text) + "\n"})
				if watch(t, c.Program).Digest() == before.Digest() || !errors.Is(before.Check(), ErrChanged) {
					t.Errorf("an edit of %s goes unnoticed", name)
				}
			}
		})
	}
}

var editable = files{
	"venv/lib/python3.12/site-packages/b.pth":                    "DIR/src\n",
	"venv/lib/python3.12/site-packages/__editable___c_finder.py": "MAPPING: dict[str, str] = {'c': 'DIR/lab/c'}\n",
}

func TestTheDigestSurvivesAMove(t *testing.T) {
	var watches [2]*Watch
	for i := range watches {
		dir := t.TempDir()
		write(t, dir, files{"p/" + interpreter: "", "p/a.py": "", "w/1": "", "w/2": "", "w/3": "", "w/4": "", "w/5": "", "w/x/6": ""})
		watches[i] = watch(t, Program{Dir: filepath.Join(dir, "p"), Command: []string{interpreter, "a.py"}, Files: []string{"../w"}})
	}
	if got := watches[0].String(); watches[0].Digest() != watches[1].Digest() || !strings.HasPrefix(got, "a.py, ") || !strings.Contains(got, "6 files in ") {
		t.Errorf("watching %s and %s", got, watches[1])
	}
}

func TestGuardSeesEveryEditWhileTheProgramRuns(t *testing.T) {
	for name, c := range map[string]struct {
		edits []files
		want  string
	}{
		"an edit":            {[]files{{"b.py": "x = 2"}}, "b.py changed"},
		"an edit taken back": {[]files{{"b.py": "x = 2"}, {"b.py": "x = 1"}}, "b.py changed"},
		"a new module":       {[]files{{"c.py": ""}}, "c.py changed"},
		"an unrelated file":  {[]files{{"d.py": ""}}, "the program's own"},
		"its own new output": {[]files{{"saved.pt": ""}}, "the program's own"},
	} {
		p := Program{Dir: t.TempDir(), Command: []string{interpreter, "a.py"}, Options: map[string]any{"save": "saved.pt"}}
		write(t, p.Dir, files{interpreter: "", "a.py": "import b, c", "b.py": "x = 1"})
		if err := os.Chtimes(filepath.Join(p.Dir, "b.py"), time.Time{}, time.Unix(1e9, 0)); err != nil {
			t.Fatal(err)
		}
		err := watch(t, p).Guard(func() error {
			for _, edit := range c.edits {
				write(t, p.Dir, edit)
			}
			return errors.New("the program's own error")
		})
		if err == nil || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", name, err, c.want)
		}
	}
}
