package main

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// referenceTable is the first column of a table. Its heading says what it lists, and for which owners:
// "flag of `count`", "key of `[topk]`", "key of `lss`", "top-level key", "format", "attack", "kind" or "command".
// Flags under a heading that names no command hold for every command that has them.
type referenceTable struct {
	heading       string
	owners, names []string
}

var markdownTable = regexp.MustCompile(`(?m)(^\|.*\n)+`)

func referenceTables(t *testing.T) (tables []referenceTable) {
	for _, p := range manual(t) {
		if p.name == resultsPage {
			continue
		}
		for _, text := range markdownTable.FindAllString(p.prose, -1) {
			var column []string
			for row := range strings.Lines(text) {
				column = append(column, strings.TrimSpace(strings.Split(row, "|")[1]))
			}
			tables = append(tables, referenceTable{column[0], codeSpans(column[0]), codeSpans(strings.Join(column[1:], " "))})
		}
	}
	return tables
}

func codeSpans(text string) (spans []string) {
	for _, match := range codeSpan.FindAllStringSubmatch(text, -1) {
		spans = append(spans, match[1])
	}
	return spans
}

// checkListed wants the tables to list all that exists, once, and nothing else.
func checkListed(t *testing.T, listed, existing []string) {
	t.Helper()
	for i, name := range listed {
		if !slices.Contains(existing, name) {
			t.Errorf("a table lists %q, which does not exist", name)
		} else if slices.Contains(listed[:i], name) {
			t.Errorf("the tables list %q twice", name)
		}
	}
	for _, name := range existing {
		if !slices.Contains(listed, name) {
			t.Errorf("no table lists %q", name)
		}
	}
}

func namesUnder(tables []referenceTable, heading string) (names []string) {
	for _, table := range tables {
		if table.heading == heading {
			names = append(names, table.names...)
		}
	}
	return names
}

// flagsByCommand returns the flags of each command that does work of its own, as "--graph" and "-g".
func flagsByCommand() map[string][]string {
	flags := map[string][]string{}
	eachCommand(newRoot(), func(cmd *cobra.Command) {
		name := strings.TrimPrefix(cmd.CommandPath(), "countercheck ")
		if cmd.Hidden || cmd.HasSubCommands() || name == "help" || strings.HasPrefix(name, "completion") {
			return
		}
		flags[name] = []string{"--version"}
		add := func(f *pflag.Flag) {
			flags[name] = append(flags[name], "--"+f.Name)
			if f.Shorthand != "" {
				flags[name] = append(flags[name], "-"+f.Shorthand)
			}
		}
		cmd.LocalFlags().VisitAll(add)
		cmd.InheritedFlags().VisitAll(add)
	})
	return flags
}

func TestDocsListEveryCommandAndFlag(t *testing.T) {
	tables, flags := referenceTables(t), flagsByCommand()
	var commands, listed, shared, existing, existingShared []string
	for _, table := range tables {
		if !strings.HasPrefix(table.heading, "flag") {
			continue
		}
		owners := slices.DeleteFunc(slices.Clone(table.owners), func(owner string) bool { return flags[owner] == nil })
		if len(owners) == 0 {
			shared = append(shared, table.names...)
		}
		for _, owner := range owners {
			for _, name := range table.names {
				listed = append(listed, owner+" "+name)
			}
		}
	}
	for command, names := range flags {
		commands = append(commands, command)
		for _, name := range names {
			if slices.Contains(shared, name) && !slices.Contains(listed, command+" "+name) {
				existingShared = append(existingShared, name)
			} else {
				existing = append(existing, command+" "+name)
			}
		}
	}
	checkListed(t, namesUnder(tables, "command"), commands)
	checkListed(t, listed, existing)
	checkListed(t, shared, existingShared)
}

// Package harness tests that api/config.txt agrees with the code.
func TestDocsListEveryKeyAttackAndKind(t *testing.T) {
	var keys []string
	values := map[string][]string{}
	for line := range strings.Lines(readText(t, filepath.Join(projectRoot, "api", "config.txt"))) {
		if what, value, ok := strings.Cut(strings.TrimSpace(line), ": "); ok {
			values[what] = append(values[what], value)
		} else {
			keys = append(keys, what)
		}
	}
	tables, kinds := referenceTables(t), values["kind of counter"]
	listed := namesUnder(tables, "top-level key")
	for _, table := range tables {
		_, owners, _ := strings.Cut(table.heading, "key of ")
		for _, owner := range codeSpans(owners) {
			if slices.Contains(kinds, owner) {
				owner = "counter(" + owner + ")"
			}
			owner = strings.Trim(owner, "[]")
			if strings.Contains(owner, ".") { // an inner table is itself a key
				listed = append(listed, owner)
			}
			for _, name := range table.names {
				listed = append(listed, owner+"."+strings.ReplaceAll(strings.TrimPrefix(name, "--"), "-", "_"))
			}
		}
	}
	checkListed(t, listed, keys)
	checkListed(t, namesUnder(tables, "attack"), values["attack"])
	checkListed(t, namesUnder(tables, "kind"), kinds)
}

func TestDocsListEveryFormat(t *testing.T) {
	count, err := parse([]string{"count"})
	if err != nil {
		t.Fatal(err)
	}
	_, formats, _ := strings.Cut(count.Flag("format").Usage, ": ")
	checkListed(t, namesUnder(referenceTables(t), "format"), strings.Split(formats, ", "))
}
