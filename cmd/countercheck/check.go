package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/countercheck/countercheck/harness"
)

func init() { register(newCheck) }

type checkLine struct {
	Subject string              `json:"subject"`
	Step    string              `json:"step"`
	Result  harness.CheckResult `json:"result"`
	Detail  string              `json:"detail"`
}

func newCheck() *cobra.Command {
	var options harness.CheckOptions
	cmd := &cobra.Command{
		Use:   "check CONFIG",
		Short: "Try a config, its data and your own programs on a few queries",
		Long: "Try a config, its data and your own programs on a few queries. An external counter must start,\n" +
			"train, load its model, estimate, and give the same answers twice. An external attack must make\n" +
			"legal changes, and the same ones twice. A fault ends in status 1, with the program's own error.\n" +
			"A remark, such as that the answers look like logarithms, does not.",
		Example:           `  countercheck check my-study.toml`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: completeConfig,
	}
	cmd.Flags().DurationVar(&options.Timeout, "timeout", harness.DefaultCheckTimeout, "wait at most this `DURATION` for an answer, also to training")
	addJobsFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		out := newPrinter[checkLine](cmd)
		// Steps come seconds apart, too late to be lined up by their contents.
		if out.encoder == nil {
			out.widths = []int{len("counter my-model"), len("start, estimate"), len(harness.CheckRemark), 0}
		}
		var printErr error
		options.Step = func(s harness.CheckStep) {
			if s.Result == harness.CheckFailed && out.encoder == nil {
				s.Detail = "see the error below"
			}
			printErr = cmp.Or(printErr, out.print(checkLine(s)))
		}
		return cmp.Or(harness.Check(cmd.Context(), args[0], options, harnessOptions(cmd, "")), out.flush(), printErr)
	}
	return cmd
}
