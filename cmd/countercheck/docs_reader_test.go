package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/countercheck/countercheck/configs"
)

// reader tries commands and configs as someone who follows the docs would.
type reader struct {
	t     *testing.T
	dir   string
	files *fixtures
	// trained is true once a command has trained a network, on whose rounding later output depends.
	trained bool
}

func newReader(t *testing.T, files *fixtures) *reader {
	return &reader{t: t, dir: t.TempDir(), files: files}
}

// otherPrograms may appear in the docs and are never run. Any other unknown program fails the test.
var otherPrograms = []string{"cd", "export", "java", "mkdir", "pip", "sha256sum", "source", "tar"}

// treatment is the rule for how far a command is tested. Its flags and arguments are always
// checked. Then it is run, with extra flags that make it quick, unless there is a reason not to.
func treatment(cmd *cobra.Command) (extra []string, whyNot string) {
	switch args := cmd.Flags().Args(); strings.TrimPrefix(cmd.CommandPath(), "countercheck ") {
	case "data fetch":
		if len(args) > 0 {
			return nil, "it needs the network"
		}
	case "check":
		if strings.HasPrefix(args[0], "examples/") {
			return nil, "it needs the Python package, which .ci/test-python tests"
		}
	case "run":
		if len(args) > 0 && args[0] != "quickstart" && slices.Contains(configs.Names(), args[0]) {
			return nil, "an embedded config needs data or a large graph, and has tests of its own"
		}
		if _, err := exec.LookPath("python3"); err != nil && len(args) > 0 && strings.HasPrefix(args[0], "examples/") {
			return nil, "there is no python3"
		}
		if !isSet(cmd, "list") {
			return []string{"--dry-run"}, "" // which does not call Slurm either
		}
	case "data generate":
		return []string{"--vertices=200", "--edges=600", "--force"}, ""
	case "train counter":
		return []string{"--set=epochs=1", "-k=1"}, ""
	case "train oracle":
		if len(args) == 0 {
			return []string{"--epochs=1", "--layers=1", "--size=8", "--patterns=10"}, ""
		}
		return []string{"--epochs=1", "--layers=1"}, ""
	}
	return nil, ""
}

// follow tries each line of a shell script.
func (r *reader) follow(script string) {
	for line := range strings.Lines(strings.ReplaceAll(script, "\\\n", " ")) {
		words := shellWords(strings.ReplaceAll(line, "$COUNTERCHECK_DATA", "data"))
		for len(words) > 0 && strings.Contains(words[0], "=") {
			words = words[1:]
		}
		if end := slices.IndexFunc(words, func(w string) bool { return w == ">" || w == ">>" || w == "|" }); end >= 0 {
			words = words[:end]
		}
		switch {
		case len(words) == 0:
		case filepath.Base(words[0]) == "countercheck":
			if err := r.try(words[1:]); err != nil {
				r.t.Errorf("%s: %v", strings.TrimSpace(line), err)
			}
		case words[0] == "make":
			checkTargets(r.t, words[1:])
		case words[0] == "go":
			checkPackages(r.t, words[1:])
		case slices.Contains(otherPrograms, words[0]):
			r.t.Logf("not run, as another program: %s", line)
		default:
			r.t.Errorf("no rule says how to test: %s", line)
		}
	}
}

func (r *reader) try(args []string) error {
	cmd, err := parse(args)
	if err != nil {
		return err
	}
	extra, whyNot := treatment(cmd)
	if whyNot != "" {
		r.t.Logf("only parsed, because %s: %s", whyNot, args)
		return errors.Join(cmd.ValidateArgs(cmd.Flags().Args()), cmd.ValidateRequiredFlags())
	}
	switch inputs := cmd.Flags().Args(); cmd.Name() {
	case "replay":
		cases := filepath.Dir(inputs[0])
		r.files.provideAs(r.t, r.dir, filepath.Join(finishedRun, "replay"), cases)
		r.files.provideAs(r.t, r.dir, filepath.Join(finishedRun, "replay", "1-median"), inputs[0])
	case "report", "export", "score":
		if len(inputs) > 0 {
			r.files.provideAs(r.t, r.dir, finishedRun, inputs[0])
		}
		if len(inputs) > 1 { // stands for the reader's own work of filling it in
			r.files.provideAs(r.t, r.dir, "estimates.csv", inputs[1])
		}
	}
	r.provideInputs(args)
	return runIn(r.dir, append(args, extra...)...)
}

// provideInputs gives the reader the files that a command reads.
func (r *reader) provideInputs(args []string) {
	for i, arg := range args {
		if i == 0 || !slices.Contains([]string{"--out", "-o", "--queries-out"}, args[i-1]) {
			r.files.provide(r.t, r.dir, arg)
		}
	}
}

var (
	quoted     = regexp.MustCompile(`"([^"\n]+)"`)
	configName = regexp.MustCompile(`^# ([\w-]+\.toml)\n`)
)

// load checks a config and its data with --dry-run. A part of a config gets a data set.
// A config whose first line is a comment with a file's name is saved under that name, for later commands.
func (r *reader) load(config string) {
	dataset := "\n[[dataset]]\ngraph = \"my.graph\"\n"
	if strings.Contains(config, "[index]") {
		dataset = "\n[[dataset]]\ndatabase = \"molecules.gspan\"\n"
	}
	switch {
	case strings.Contains(config, "[[dataset]]"):
	case strings.Contains(config, "[dataset."):
		config = dataset + config
	default:
		config += dataset
	}
	if _, err := exec.LookPath("python3"); err != nil && strings.Contains(config, "python3") {
		r.t.Logf("not loaded, because there is no python3:\n%s", config)
		return
	}
	for _, match := range quoted.FindAllStringSubmatch(config, -1) {
		r.files.provide(r.t, r.dir, match[1])
		if strings.Contains(config, "source = "+match[0]) {
			r.files.provideAs(r.t, r.dir, "my.graph", filepath.Join("data", match[1], match[1]+".graph"))
		}
	}
	name := "block.toml"
	if match := configName.FindStringSubmatch(config); match != nil {
		name = match[1]
	}
	writeText(r.t, filepath.Join(r.dir, name), config)
	if err := runIn(r.dir, "run", name, "--dry-run"); err != nil {
		r.t.Errorf("%s\n%v", config, err)
	}
}

// commandIn returns a command that sees no data sets but those under dir.
func commandIn(dir, program string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, args...)
	cmd.Dir = dir
	cmd.Env = append(os.Environ(), "COUNTERCHECK_DATA="+filepath.Join(dir, "data"), "HOME="+dir, "XDG_CACHE_HOME="+dir)
	return cmd
}

// runIn runs the program under --quiet, which must leave standard error empty.
func runIn(dir string, args ...string) error {
	cmd := commandIn(dir, "countercheck", append(args, "--quiet")...)
	var complaints strings.Builder
	cmd.Stderr = &complaints
	err := cmd.Run()
	if complaints.Len() > 0 {
		err = errors.Join(err, errors.New("on standard error: "+complaints.String()))
	}
	return err
}

// parse finds the command and sets its flags, without running it.
func parse(args []string) (*cobra.Command, error) {
	root := newRoot()
	eachCommand(root, (*cobra.Command).InitDefaultVersionFlag)
	cmd, rest, err := root.Find(args)
	if err != nil {
		return nil, err
	}
	if err := cmd.ParseFlags(rest); err != nil && !errors.Is(err, pflag.ErrHelp) {
		return nil, err
	}
	if cmd.HasSubCommands() && cmd.Flags().NArg() > 0 {
		return nil, fmt.Errorf("%s has no command %q", cmd.CommandPath(), cmd.Flags().Arg(0))
	}
	return cmd, nil
}

var shellWord = regexp.MustCompile(`(?:"[^"]*"|'[^']*'|[^\s"'])+`)

func shellWords(line string) []string {
	var words []string
	for _, word := range shellWord.FindAllString(line, -1) {
		if strings.HasPrefix(word, "#") {
			break
		}
		words = append(words, strings.NewReplacer(`"`, "", "'", "").Replace(word))
	}
	return words
}

func checkTargets(t *testing.T, args []string) {
	t.Helper()
	included, _ := filepath.Glob(filepath.Join(projectRoot, "*.mk"))
	rules := ""
	for _, path := range append(included, filepath.Join(projectRoot, "Makefile")) {
		rules += "\n" + readText(t, path)
	}
	for _, arg := range args {
		if !strings.Contains(arg, "=") && !strings.HasPrefix(arg, "-") && !strings.Contains(rules, "\n"+arg+":") {
			t.Errorf("make has no target %s", arg)
		}
	}
}

func checkPackages(t *testing.T, args []string) {
	t.Helper()
	for _, arg := range args {
		if strings.HasPrefix(arg, "./") {
			if _, err := os.Stat(filepath.Join(projectRoot, strings.TrimSuffix(arg, "..."))); err != nil {
				t.Errorf("go %s: there is no %s", args[0], arg)
			}
		}
	}
}
