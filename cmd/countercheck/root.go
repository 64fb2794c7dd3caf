package main

import (
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/countercheck/countercheck/internal/list"
)

// version is set by the linker in release builds.
var version string

// registered holds the constructors of the commands, by the name of their parent ("" for the root).
var registered = map[string][]func() *cobra.Command{}

// register adds a top-level command. Call it from the init function of the command's file.
func register(build func() *cobra.Command) { registerUnder("", build) }

// registerUnder adds a subcommand to the top-level command called parent.
func registerUnder(parent string, build func() *cobra.Command) {
	registered[parent] = append(registered[parent], build)
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "countercheck",
		Short: "Stress-test subgraph counters by changing a few edges of the graph",
		Example: `  countercheck run --out out
  countercheck init my.graph
  countercheck count -g yeast.graph queries/`,
		Version:       buildVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.PersistentFlags().Bool("json", false, "print one JSON object a line instead of a table")
	root.PersistentFlags().BoolP("quiet", "q", false, "print no progress and no notices")
	for _, build := range registered[""] {
		cmd := build()
		for _, buildChild := range registered[cmd.Name()] {
			cmd.AddCommand(buildChild())
		}
		root.AddCommand(cmd)
	}
	addCompletion(root)
	root.SetVersionTemplate("countercheck version {{.Version}}\n")
	eachCommand(root, func(cmd *cobra.Command) {
		cmd.Version = root.Version
		classifyErrors(cmd)
	})
	return root
}

func eachCommand(cmd *cobra.Command, visit func(*cobra.Command)) {
	visit(cmd)
	for _, child := range cmd.Commands() {
		eachCommand(child, visit)
	}
}

// classifyErrors lets execute tell a failed command from a wrong command line.
func classifyErrors(cmd *cobra.Command) {
	switch run := cmd.RunE; {
	case run != nil:
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			if err := checkRanges(cmd); err != nil {
				return runError{err}
			}
			if err := run(cmd, args); err != nil {
				return runError{err}
			}
			return nil
		}
	case cmd.HasParent() && !cmd.Runnable():
		cmd.RunE = demandSubcommand
	}
}

// demandSubcommand replaces cobra's habit of answering a mistyped subcommand with help and success.
func demandSubcommand(cmd *cobra.Command, args []string) error {
	names := list.Map(cmd.Commands(), func(child *cobra.Command) string { return child.Name() })
	if len(args) == 0 {
		return usagef("%s needs one of: %s", cmd.Name(), strings.Join(names, ", "))
	}
	return usagef("unknown command %q: %s has %s", args[0], cmd.Name(), strings.Join(names, ", "))
}

// buildVersion is the release's name, or else the tag or commit that the go command found in the clone.
func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version
	}
	return "devel"
}
