package harness

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/countercheck/countercheck/harness/internal/task"
	"github.com/countercheck/countercheck/internal/files/safefile"
	"github.com/countercheck/countercheck/internal/files/stored"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

const (
	smallDataset = "[[dataset]]\nname = '=small'\ngenerate = {vertices = 40, edges = 90, labels = 3}\nsample = {sizes = [3, 4], per_size = 20}\n"
	smallConfig  = "seeds = [1, 2]\n" + smallDataset + "[[counter]]\nkind = 'median'\n[robustness]\nattacks = ['random', 'topksub']\nbudgets = [2]\n"
)

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	must(t, err)
	return string(data)
}

func write(t *testing.T, path, text string) string {
	t.Helper()
	must(t, safefile.WriteBytes(path, []byte(text)))
	return path
}

func writeConfig(t *testing.T, text string) string {
	t.Helper()
	return write(t, filepath.Join(t.TempDir(), "c.toml"), text)
}

// shared holds the one run of smallConfig that tests copy.
var shared struct {
	dir  string
	once sync.Once
	err  error
}

func TestMain(m *testing.M) {
	if len(os.Args) > 1 && os.Args[1] == asQuitter {
		serveQuitter()
		return
	}
	if len(os.Args) > 1 && os.Args[1] == asAdder {
		serveAdder()
		return
	}
	var err error
	if shared.dir, err = os.MkdirTemp("", "harness"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(shared.dir)
	m.Run()
}

func finishedRun(t *testing.T) (out string) {
	t.Helper()
	original := filepath.Join(shared.dir, "out")
	shared.once.Do(func() {
		_, shared.err = Run(t.Context(), write(t, filepath.Join(shared.dir, "c.toml"), smallConfig), Options{Out: original})
	})
	out = filepath.Join(t.TempDir(), "out")
	must(t, shared.err, os.CopyFS(out, os.DirFS(original)))
	return out
}

func TestTheManifestRebuildsThePlan(t *testing.T) {
	out := finishedRun(t)
	m, err := readManifest(out)
	must(t, err)
	s, err := m.setup(Options{})
	must(t, err)
	plan, err := s.plan(t.Context(), filepath.Join(out, "store"))
	must(t, err)
	_, err = plan.Survey()
	must(t, err)
	for i := range m.Tasks {
		if m.Tasks[i].State != task.Computed || m.Tasks[i].Seconds <= 0 {
			t.Errorf("the manifest has %+v", m.Tasks[i])
		}
		m.Tasks[i].State = task.Stored
	}
	if diff := cmp.Diff(m.Tasks, plan.Records()); diff != "" {
		t.Error(diff)
	}
}

func TestAChangedConfigComputesOnlyWhatIsNew(t *testing.T) {
	out := finishedRun(t)
	for text, want := range map[string][]string{
		smallConfig: nil,
		strings.NewReplacer("=small", "renamed", "[1, 2]", "[2]").Replace(smallConfig): nil,
		smallConfig + "[[counter]]\nkind = 'lss'":                                      {"estimate", "train"},
		smallConfig + "truth_steps = 5":                                                {"count", "estimate", "recount", "train"},
	} {
		tasks, err := Tasks(t.Context(), writeConfig(t, text), Options{Out: out})
		must(t, err)
		var kinds []string
		for _, task := range tasks {
			if !task.Stored {
				kinds = append(kinds, task.Kind)
			}
		}
		if slices.Sort(kinds); !slices.Equal(slices.Compact(kinds), want) {
			t.Errorf("%s\nwould compute %v, want %v", text, kinds, want)
		}
	}
}

func TestBadInputIsRefusedBeforeTheFolderIsTouched(t *testing.T) {
	dir := t.TempDir()
	write(t, filepath.Join(dir, "g.graph"), "t 3 2\nv 0 0\nv 1 0\nv 2 0\ne 0 1\ne 1 2\n")
	write(t, filepath.Join(dir, "apart.graph"), "t 3 1\nv 0 0\nv 1 0\nv 2 0\ne 0 1\n")
	write(t, filepath.Join(dir, "bad.graph"), "t 3 2\nv 0 0\nv 1 0\nv 2 0\ne 0 1\ne 1 7\n")
	t.Setenv("COUNTERCHECK_DATA", dir)
	const files = "[[dataset]]\ngraph = 'g.graph'\n"
	manyBudgets := "[robustness]\nattacks = ['random']\nbudgets = [" + strings.Join(numbers(10_000), ",") + "]"
	for text, want := range map[string]string{
		"":                                 "needs a [[dataset]]",
		"[robustnes]":                      `c.toml, line 1: robustnes: unknown key; did you mean "robustness"?`,
		"seeds = []":                       "c.toml, line 1: seeds is empty",
		"seeds = [1, 1]":                   "c.toml, line 1: seeds lists 1 twice",
		"[[dataset]]":                      "c.toml, line 1: dataset: give exactly one of",
		"[[dataset]]\ngraph = 'x'":         "c.toml, line 2: dataset: graph: there is no " + filepath.Join(dir, "x"),
		"[[dataset]]\ngraph = 'bad.graph'": "bad.graph, line 6",
		"[[dataset]]\nsource = 'absent'":   `c.toml, line 2: dataset: source "absent" is not on this machine`,
		"[[dataset]]\nsource = '../x'":     "c.toml, line 2: dataset: source \"../x\" is not the name of a data set",
		"[[dataset]]\n[dataset.generate]\nvertices = 0":       "c.toml, line 3: dataset.generate: vertices",
		files + "queries = 'apart.graph'":                     "disconnected",
		files + "queries = 'g.graph'":                         "too few different queries",
		files + "queries = 'g.graph'\nsizes = [9]":            "c.toml, line 4: dataset: sizes lists 9",
		files + "name = '../x'":                               "c.toml, line 3: dataset: name \"../x\" must not be a path",
		files + "directd = true":                              `did you mean "directed"?`,
		files + files:                                         `c.toml, line 3: dataset: name "g" is taken`,
		"[[counter]]\nkind = 'lls'":                           `c.toml, line 2: counter.kind: unknown counter kind "lls"`,
		"[[counter]]\nname = 'mine'":                          "c.toml, line 1: counter: kind is missing",
		"[[counter]]\nkind = 'lss'\nepoch = 1":                `c.toml, line 3: counter.epoch: unknown key; did you mean "epochs"?`,
		"[[counter]]\nkind = 'lss'\nepochs = 0":               "c.toml, line 3: counter: epochs",
		"[[counter]]\nkind = 'lss'\nadversarial = ['x']":      "c.toml, line 3: counter: adversarial lists \"x\"",
		"[[counter]]\nkind = 'sampler'\neffort = 1000":        "too little to judge counter \"sampler\"",
		"[robustness]\nbudgets = [0]":                         "c.toml, line 2: robustness: budgets lists 0",
		"[robustness]\nattacks = ['topk']":                    `did you mean "topksub"?`,
		"[robustness]\n\nmodes = ['Frozen']":                  `c.toml, line 3: robustness: modes lists "Frozen"`,
		"[robustness]\ncounters = ['lss']":                    "which the config does not define",
		"seeds = [1, 2, 3, 4]\n" + smallDataset + manyBudgets: "more than 200000 tasks",
	} {
		out := filepath.Join(dir, "out")
		_, err := Run(t.Context(), write(t, filepath.Join(dir, "c.toml"), text), Options{Out: out})
		if _, statErr := os.Stat(out); err == nil || !strings.Contains(err.Error(), want) || statErr == nil {
			t.Errorf("%.200s\ngot %v, want %s and no folder", text, err, want)
			must(t, os.RemoveAll(out))
		}
	}
}

func numbers(n int) []string {
	texts := make([]string, n)
	for i := range texts {
		texts[i] = strconv.Itoa(i + 1)
	}
	return texts
}

func TestConfigsAsUsersSaveThem(t *testing.T) {
	want, err := Tasks(t.Context(), writeConfig(t, smallConfig), Options{})
	must(t, err)
	utf16 := "\xff\xfe" + strings.Join(strings.Split(smallConfig, ""), "\x00") + "\x00"
	for _, text := range []string{"\ufeff" + smallConfig, utf16, "# caf\xe9\r" + strings.ReplaceAll(smallConfig, "\n", "\r")} {
		got, err := Tasks(t.Context(), writeConfig(t, text), Options{})
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("%.30q gave other tasks: %v", text, err)
		}
	}
}

func TestSourcesAreFoundUnderTheVariableAndThenInTheCache(t *testing.T) {
	home, data := t.TempDir(), t.TempDir()
	for _, variable := range []string{"HOME", "XDG_CACHE_HOME", "LocalAppData"} {
		t.Setenv(variable, home)
	}
	t.Setenv("COUNTERCHECK_DATA", data)
	cache, err := os.UserCacheDir()
	must(t, err)
	config := writeConfig(t, "[[dataset]]\nsource = 'toy'")
	for _, root := range []string{filepath.Join(cache, "countercheck"), data} {
		file := write(t, filepath.Join(root, "toy", "toy.graph"), "t 1 1\nv 0 0\ne 0 7\n")
		if _, err := Tasks(t.Context(), config, Options{}); err == nil || !strings.Contains(err.Error(), file) {
			t.Errorf("got %v, want a fault in %s", err, file)
		}
	}
}

func TestYeastHasAllItsQueries(t *testing.T) {
	testkit.Data(t)
	s, err := readSetup(t.Context(), "yeast", Options{})
	must(t, err)
	sets, err := s.env.Datasets(t.Context(), nil)
	must(t, err)
	if len(sets[0].Queries) != 1800 {
		t.Errorf("got %d queries", len(sets[0].Queries))
	}
}

func TestManifestVersions(t *testing.T) {
	m, err := readManifest(filepath.Join("testdata", "run-v1"))
	must(t, err)
	if _, err := m.setup(Options{}); err != nil || len(m.Tasks) == 0 {
		t.Errorf("version 1 has %d tasks: %v", len(m.Tasks), err)
	}
	newer := write(t, filepath.Join(t.TempDir(), manifestName), `{"tasks": 1, "format_version": 99}`)
	if _, err := readManifest(filepath.Dir(newer)); !errors.Is(err, stored.ErrNewer) {
		t.Errorf("a newer manifest gave %v", err)
	}
}

func FuzzConfig(f *testing.F) {
	f.Add(smallConfig)
	f.Add("[[counter]]\nkind = 'lss'\nadversarial = ['random']\nepochs = [1]")
	f.Fuzz(func(t *testing.T, text string) {
		s, err := parseSetup("c.toml", text, t.TempDir(), Options{})
		if err != nil {
			return
		}
		if _, err := s.resolved(); err != nil {
			t.Errorf("an accepted config cannot be written: %v", err)
		}
	})
}
