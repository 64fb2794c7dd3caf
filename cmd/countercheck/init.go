package main

import (
	"cmp"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/harness"
	"github.com/countercheck/countercheck/internal/files/safefile"
)

func init() { register(newInit) }

type initCommand struct {
	in        *graphFlags
	out       destination
	semantics graph.Semantics
	queries   string
}

type initLine struct {
	Config string `json:"config"`
	Study  string `json:"study"`
	Text   string `json:"text"`
}

func newInit() *cobra.Command {
	c := &initCommand{}
	cmd := &cobra.Command{
		Use:   "init GRAPH [QUERIES]",
		Short: "Write a short config that suits a graph",
		Long: `Write a short config that suits a graph, and show it.

The graph's size, density, labels and directions decide the queries, the attacks
and the budgets of a first study that is quick to run. QUERIES is a file or a
folder; without it, queries are sampled. A database of many graphs gets a study
of indexed search. The flags that say how to read the files go into the config.`,
		Example: `  countercheck init edges.csv --labels kinds.csv
  countercheck init yeast.graph queries/ --out studies/yeast.toml`,
		RunE: c.run,
	}
	c.in = addGraphArgument(cmd)
	addSemanticsFlag(cmd, &c.semantics)
	cmd.Flags().StringVarP(&c.out.path, "out", "o", "", "the config's `FILE`, or - only to show it (default: the graph's name with .toml)")
	cmd.Flags().BoolVar(&c.out.force, "force", false, "replace the file if it exists")
	return cmd
}

func (c *initCommand) run(cmd *cobra.Command, args []string) error {
	if err := c.takePaths(args); err != nil {
		return err
	}
	name := studyName(c.in.path)
	c.out.path = cmp.Or(c.out.path, name+".toml")
	if err := cmp.Or(c.checkFiles(), c.out.claim(c.out.path)); err != nil {
		return err
	}
	study, text, err := harness.Suggest(cmd.Context(), harness.SuggestOptions{
		Name: name, Config: c.out.path, Graph: c.in.path, Queries: c.queries, Read: c.in.options, Semantics: c.semantics,
	}, harness.Options{Notice: noter(cmd)})
	if err != nil {
		return err
	}
	if study == "index" && c.semantics == graph.Homo {
		return usagef("%s is a database of graphs, and a search is mono or induced", c.in.path)
	}
	if c.out.path != "-" {
		if err := safefile.WriteBytes(c.out.path, []byte(text)); err != nil {
			return err
		}
	}
	if isSet(cmd, "json") {
		err = printLines(cmd, initLine{c.out.path, study, text})
	} else {
		_, err = io.WriteString(cmd.OutOrStdout(), text)
	}
	if c.out.path != "-" {
		notef(cmd, "wrote %s; next: countercheck run %s --out %s", c.out.path, shellPath(c.out.path), shellPath(filepath.Join("out", name)))
	}
	return err
}

func (c *initCommand) takePaths(args []string) error {
	queries, err := c.in.takeGraph(args)
	switch {
	case err != nil:
		return usagef("name the graph's file")
	case len(queries) > 1:
		return usagef("a config names one file or folder of queries, not %d", len(queries))
	case len(queries) == 1:
		c.queries = queries[0]
	}
	if err := c.in.options.Validate(); err != nil {
		return usageError{err}
	}
	return nil
}

// checkFiles refuses inputs that a later run could not read again, and keeps --force from replacing one.
func (c *initCommand) checkFiles() error {
	for _, path := range []string{c.in.path, c.queries, c.in.options.Labels} {
		info, err := os.Stat(path)
		switch {
		case path == "-" || err == nil && !info.IsDir() && !info.Mode().IsRegular():
			return usagef("a config cannot read from a pipe: save %s as a file first", path)
		case safefile.Same(path, c.out.path):
			return usagef("the config would replace %s: choose another --out", path)
		}
	}
	return nil
}

// studyName is the file's name without extensions, made safe for a file and a shell.
func studyName(path string) string {
	const longest = 24 // letters, of up to four bytes each
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	stem, _, _ := strings.Cut(strings.TrimLeft(filepath.Base(path), "."), ".")
	words := strings.FieldsFunc(stem, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' })
	name := []rune(strings.Join(words, "-"))
	return cmp.Or(strings.TrimRight(string(name[:min(longest, len(name))]), "-"), "study")
}

// shellPath writes a path so that it can be pasted into a command line.
func shellPath(path string) string {
	if path = filepath.ToSlash(path); strings.HasPrefix(path, "-") {
		path = "./" + path
	}
	special := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_-./:", r)
	}
	switch {
	case !strings.ContainsFunc(path, special):
		return path
	case runtime.GOOS == "windows":
		return `"` + path + `"`
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}
