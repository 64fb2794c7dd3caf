package main

import (
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/countercheck/countercheck/harness"
	"github.com/countercheck/countercheck/reports"
)

func init() { register(newReport) }

func newReport() *cobra.Command {
	var view reports.View
	var renamings []string
	cmd := &cobra.Command{
		Use:   "report DIR",
		Short: "Draw a run's report again from its stored results, without computing",
		Long: "Draw a run's report again from its stored results, without computing.\n\n" +
			"A choice of counters, attacks and names holds until the report is drawn again. It never changes results/.",
		Example: `  countercheck report out
  countercheck report out --full
  countercheck report out --counters median --attacks topksub --rename topksub=TopKSub`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			view.Names = map[string]string{}
			for _, renaming := range renamings {
				name, shown, ok := strings.Cut(renaming, "=")
				if !ok {
					return usagef("--rename is %q; it must have the form NAME=TEXT, as in lss=LSS", renaming)
				}
				view.Names[name] = shown
			}
			o := harnessOptions(cmd, args[0])
			results, err := harness.ReportWith(cmd.Context(), view, o)
			if err != nil {
				return err
			}
			return printResults(cmd, results, o.Out)
		},
	}
	cmd.Flags().StringSliceVar(&view.Counters, "counters", nil, "show only the counters in `LIST`, and feature your own or else the first")
	cmd.Flags().StringSliceVar(&view.Attacks, "attacks", nil, "show only the attacks in `LIST`")
	cmd.Flags().StringArrayVar(&renamings, "rename", nil, "show a counter or an attack under another name, given as `NAME=TEXT`; may be repeated")
	addJobsFlag(cmd)
	addFullFlag(cmd)
	return cmd
}

func addFullFlag(cmd *cobra.Command) {
	cmd.Flags().Bool("full", false, "also print the further findings, the caveats and the main tables")
}

func printResults(cmd *cobra.Command, results *reports.Results, out string) error {
	w, page := cmd.OutOrStdout(), filepath.Join(out, "report.html")
	if isSet(cmd, "json") {
		defer notef(cmd, "the report is %s", page)
		return reports.PrintJSON(w, results)
	}
	o := reports.PrintOptions{Width: widthOf(w), Full: isSet(cmd, "full")}
	if !o.Full {
		page += "; --full prints more"
	}
	defer notef(cmd, "the report is %s", page)
	return reports.PrintWith(w, results, o)
}

// widthOf returns the columns of a terminal, which the variable COLUMNS overrides, or 0 if neither tells.
func widthOf(w io.Writer) int {
	if width, err := strconv.Atoi(os.Getenv("COLUMNS")); err == nil && width > 0 {
		return width
	}
	if file, ok := w.(*os.File); ok {
		if width, _, err := term.GetSize(int(file.Fd())); err == nil {
			return width
		}
	}
	return 0
}
