package main

import (
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/countercheck/countercheck/harness"
)

func init() { registerUnder("data", newDataExport) }

func newDataExport() *cobra.Command {
	var e harness.ExportOptions
	cmd := &cobra.Command{
		Use:   "export RUN --out DIR",
		Short: "Write a run's clean and attacked graphs, queries, splits and true counts for another program",
		Long: "Write the clean and attacked graphs, queries, splits and true counts of the run folder RUN\n" +
			"in the layout that LSS or G-CARE reads. DIR/cases.csv lists every case: fill in its\n" +
			"column estimate and give it to `countercheck score`.",
		Example: `  countercheck data export out --out for-lss
  countercheck data export out --out for-gcare --layout gcare --attack topksub --scope workload`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			o := harnessOptions(cmd, args[0])
			if e.Layout != "lss" && e.Layout != "gcare" {
				return usagef("unknown layout %q: use lss or gcare", e.Layout)
			}
			if err := harness.Export(cmd.Context(), e, o); err != nil {
				return err
			}
			notef(cmd, "%s lists every case with its files", filepath.Join(e.To, "cases.csv"))
			return nil
		},
	}
	cmd.Flags().StringVarP(&e.To, "out", "o", "", "the new or empty folder to write, `DIR`")
	cmd.Flags().StringVar(&e.Layout, "layout", "lss", "the program that will read it, `lss|gcare`")
	cmd.Flags().StringSliceVar(&e.Attacks, "attack", nil, "write only these `ATTACKS` beside the clean graph")
	cmd.Flags().StringSliceVar(&e.Scopes, "scope", nil, "write only these `SCOPES`")
	cobra.CheckErr(cmd.MarkFlagRequired("out"))
	return cmd
}
