package main

import (
	"github.com/spf13/cobra"

	"github.com/countercheck/countercheck/harness"
)

func init() { register(newScore) }

func newScore() *cobra.Command {
	var s harness.ScoreOptions
	cmd := &cobra.Command{
		Use:   "score RUN FILE",
		Short: "Add estimates that were made elsewhere to a run's report",
		Long: "Add the estimates in a CSV file to the report in the run folder RUN.\n\n" +
			"FILE needs the columns query and estimate. The columns dataset, attack, budget, scope, seed and\n" +
			"against say which graph was asked (default: the clean one), and mode whether the counter was frozen\n" +
			"(the default) or trained again. The cases.csv of `countercheck data export` has this form.",
		Example: "  countercheck score out estimates.csv --name my-model",
		Args:    cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			o := harnessOptions(cmd, args[0])
			s.File = args[1]
			results, err := harness.Score(cmd.Context(), s, o)
			if err != nil {
				return err
			}
			return printResults(cmd, results, o.Out)
		},
	}
	cmd.Flags().StringVar(&s.Name, "name", "", "the counter's `NAME` in the report (default: the column counter, or the file's name)")
	addJobsFlag(cmd)
	addFullFlag(cmd)
	return cmd
}
