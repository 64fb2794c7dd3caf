package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/countercheck/countercheck/configs"
	"github.com/countercheck/countercheck/harness"
	"github.com/countercheck/countercheck/internal/memory"
)

func init() { register(newRun) }

func newRun() *cobra.Command {
	var out string
	var dryRun, list bool
	var budget, executor string
	var redo []string
	cmd := &cobra.Command{
		Use:   "run [CONFIG] --out DIR",
		Short: "Run the studies of a config and write their report",
		Long: "Run the studies of a config and write their report. The same command resumes a run\n" +
			"that was stopped, and after a change to the config computes only what is new.\n\n" +
			"CONFIG is a TOML file or the name of an embedded config; the default is quickstart.\n" +
			"--list shows the names: whole studies, and one for each figure and table of the papers.",
		Example: `  countercheck run --out out
  countercheck run my-study.toml --out out/mine --jobs 8
  countercheck run my-study.toml --out out/mine --redo median
  countercheck run --list
  countercheck run perturbation-fig3 --out out/fig3
  countercheck run yeast --dry-run
  countercheck run yeast --out out/yeast --executor slurm`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeConfig,
	}
	cmd.Flags().StringVarP(&out, "out", "o", "", "the run folder, `DIR`: new, empty, or that of an earlier run")
	cmd.Flags().BoolVar(&dryRun, "dry-run", false, "check the config and list its tasks, or its Slurm scripts; write nothing")
	cmd.Flags().BoolVar(&list, "list", false, "list the embedded configs, with their size and the data that they need")
	cmd.Flags().StringVar(&executor, "executor", string(harness.Local), "`WHERE` tasks run: local or slurm")
	cmd.Flags().StringVar(&budget, "memory", "", "hold tasks back to stay within `SIZE`, such as 16G (default: 90% of what the system allows)")
	cmd.Flags().StringArrayVar(&redo, "redo", nil, "discard the stored models and answers of the counter `NAME`; may be repeated")
	addJobsFlag(cmd)
	addFullFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if list && (len(args) > 0 || out != "") {
			return usagef("--list takes no CONFIG or --out")
		} else if list {
			return listConfigs(cmd)
		}
		config := append(args, "quickstart")[0]
		if out == "" && !dryRun {
			return usagef("run needs --out DIR, the folder for the results")
		}
		o := harnessOptions(cmd, out)
		o.Redo = redo
		if cmd.Flags().Changed("memory") {
			var size memory.Bytes
			if err := size.UnmarshalText([]byte(budget)); err != nil {
				return usagef("--memory: %v", err)
			}
			o.Memory = int64(size)
		}
		switch o.Executor = harness.Executor(executor); {
		case o.Executor != harness.Local && o.Executor != harness.Slurm:
			return usagef("--executor is %q; it must be local or slurm", executor)
		case dryRun && o.Executor == harness.Slurm:
			return printScripts(cmd, config, o)
		case dryRun:
			return listTasks(cmd, config, o)
		}
		results, err := harness.Run(cmd.Context(), config, o)
		if results == nil {
			return err
		}
		return errors.Join(err, printResults(cmd, results, out))
	}
	return cmd
}

type configLine struct {
	Group string       `json:"group"`
	Name  string       `json:"name"`
	Size  configs.Size `json:"size"`
	Shows string       `json:"shows"`
	Data  []string     `json:"data"`
}

func listConfigs(cmd *cobra.Command) error {
	err := printAll(cmd, configs.All(), func(c configs.Config) configLine { return configLine{c.Group, c.Name, c.Size, c.Shows, c.Data} })
	notef(cmd, "small: within 10 minutes on two cores; medium: may take longer; paper: the paper's settings, for 48 cores")
	return err
}

// completeConfig offers the embedded names that fit, and files once none does.
func completeConfig(_ *cobra.Command, args []string, typed string) ([]cobra.Completion, cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	var names []cobra.Completion
	for _, c := range configs.All() {
		if strings.HasPrefix(c.Name, typed) {
			names = append(names, cobra.CompletionWithDesc(c.Name, c.Shows))
		}
	}
	return names, cobra.ShellCompDirectiveDefault
}

func addJobsFlag(cmd *cobra.Command) {
	cmd.Flags().IntP("jobs", "j", 0, "use at most `N` threads (default: all cores)")
}

// harnessOptions also applies --jobs to the threads that libraries and the garbage collector start.
func harnessOptions(cmd *cobra.Command, out string) harness.Options {
	o := harness.Options{Out: out, Version: buildVersion(), Notice: noter(cmd)}
	if !quiet(cmd) {
		o.Progress = cmd.ErrOrStderr()
	}
	if o.Jobs, _ = cmd.Flags().GetInt("jobs"); o.Jobs > 0 {
		runtime.GOMAXPROCS(min(o.Jobs, runtime.NumCPU()))
	}
	return o
}

type taskLine struct {
	Kind   string `json:"kind"`
	Stored bool   `json:"stored"`
	Name   string `json:"name"`
	Key    string `json:"key" table:"-"`
}

func listTasks(cmd *cobra.Command, config string, o harness.Options) error {
	tasks, err := harness.Tasks(cmd.Context(), config, o)
	if err != nil {
		return err
	}
	stored := 0
	err = printAll(cmd, tasks, func(t harness.Task) taskLine {
		if t.Stored {
			stored++
		}
		return taskLine{t.Kind, t.Stored, t.Name, t.Key}
	})
	notef(cmd, "%d tasks: %d stored, %d to compute", len(tasks), stored, len(tasks)-stored)
	return err
}

type scriptLine struct {
	Name   string `json:"name"`
	Script string `json:"script"`
}

func printScripts(cmd *cobra.Command, config string, o harness.Options) error {
	o.Out = cmp.Or(o.Out, "DIR")
	scripts, err := harness.Scripts(cmd.Context(), config, o)
	if err != nil {
		return err
	}
	for _, script := range scripts {
		if isSet(cmd, "json") {
			err = json.NewEncoder(cmd.OutOrStdout()).Encode(scriptLine{script.Name, script.Text})
		} else {
			_, err = fmt.Fprintln(cmd.OutOrStdout(), safeLines(script.Text))
		}
		if err != nil {
			return err
		}
	}
	notef(cmd, "scripts to submit, a stage at a time: %d", len(scripts))
	return nil
}
