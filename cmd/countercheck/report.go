package main

import (
	"github.com/spf13/cobra"

	"github.com/countercheck/countercheck/harness"
)

func init() { register(newReport) }

func newReport() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "report DIR",
		Short:   "Draw a run's report again from its stored results, without computing",
		Example: "  countercheck report out",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			o := harnessOptions(cmd, args[0])
			results, err := harness.Report(cmd.Context(), o)
			if err != nil {
				return err
			}
			return printResults(cmd, results, o.Out)
		},
	}
	addJobsFlag(cmd)
	return cmd
}
