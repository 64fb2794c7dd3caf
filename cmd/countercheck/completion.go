package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/countercheck/countercheck/attacks"
	"github.com/countercheck/countercheck/attacks/topk"
	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/internal/catalogue"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/matching/index"
	"github.com/countercheck/countercheck/matching/vf3"
)

var completionExamples = map[string]string{
	"bash":       "countercheck completion bash > ~/.local/share/bash-completion/completions/countercheck",
	"zsh":        `countercheck completion zsh > "${fpath[1]}/_countercheck"`,
	"fish":       "countercheck completion fish > ~/.config/fish/completions/countercheck.fish",
	"powershell": "countercheck completion powershell | Out-String | Invoke-Expression",
}

// addCompletion adds cobra's own two commands, with examples like the others, and the values of all flags.
func addCompletion(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	eachCommand(root, func(cmd *cobra.Command) {
		switch name := cmd.Name(); name {
		case "help":
			cmd.Example = "  countercheck help data convert"
		case "completion":
			cmd.Example = "  " + completionExamples["bash"]
		case "fetch":
			cmd.ValidArgsFunction = oneOf(list.Map(catalogue.Entries(), func(e catalogue.Entry) string { return e.Name }))
		default:
			if example, ok := completionExamples[name]; ok {
				cmd.Example = "  " + example
			}
		}
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			if _, has := cmd.GetFlagCompletionFunc(f.Name); !has && f.NoOptDefVal == "" {
				cobra.CheckErr(cmd.RegisterFlagCompletionFunc(f.Name, flagCompletion(cmd, f)))
			}
		})
	})
}

// flagCompletion follows the placeholder in the flag's help, such as FILE or raw|log-ratio.
func flagCompletion(cmd *cobra.Command, f *pflag.Flag) cobra.CompletionFunc {
	placeholder, _ := pflag.UnquoteUsage(f)
	switch values := flagValues(cmd.Name(), f.Name); {
	case f.Name == "oracle":
		return cobra.FixedCompletions([]string{"ideal", "noisy:0.1"}, cobra.ShellCompDirectiveDefault)
	case values != nil && f.Value.Type() == "stringSlice":
		return listOf(values)
	case values != nil:
		return oneOf(values)
	case strings.Contains(placeholder, "|"):
		return oneOf(strings.Split(placeholder, "|"))
	case placeholder == "DIR" || placeholder == "FOLDER":
		return cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs)
	case placeholder == "FILE" || placeholder == "PATH" || placeholder == "STEM":
		return cobra.FixedCompletions(nil, cobra.ShellCompDirectiveDefault)
	}
	return cobra.NoFileCompletions
}

// flagValues returns the choices that are too many for a placeholder.
func flagValues(command, flag string) []string {
	switch flag {
	case "format", "query-format":
		return texts(datasets.Formats())
	case "to":
		return texts(datasets.WritableFormats())
	case "attack", "adversarial":
		return attacks.MethodNames()
	case "moves":
		return []string{"add", "remove", "rewire"}
	case "scope":
		return []string{"workload", "query"}
	case "executor":
		return []string{"local", "slurm"}
	case "filter":
		return texts(index.Filters())
	case "kind":
		return trainableKinds()
	case "algorithm":
		return []string{vf3.Classic.String(), vf3.Optimized.String(), vf3.Trust.String(), vf3.Backup.String(), vf3.DeepCheck.String()}
	case "method":
		return map[string][]string{"attack": attacks.MethodNames(), "estimate": untrainedKinds(), "topk": texts(topk.Methods())}[command]
	}
	return nil
}

func oneOf(values []string) cobra.CompletionFunc {
	return cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)
}

// listOf completes the last item of a list with commas.
func listOf(values []string) cobra.CompletionFunc {
	return func(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
		earlier := typed[:strings.LastIndexByte(typed, ',')+1]
		var lists []string
		for _, value := range values {
			if !slices.Contains(strings.Split(earlier, ","), value) {
				lists = append(lists, earlier+value)
			}
		}
		return lists, cobra.ShellCompDirectiveNoFileComp
	}
}

func texts[Name ~string](names []Name) []string {
	return list.Map(names, func(name Name) string { return string(name) })
}
