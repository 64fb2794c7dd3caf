package main

import (
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/internal/testing/surface"
)

func TestSurfaceOfGoPackages(t *testing.T) {
	lines, err := surface.GoAPI(os.DirFS("../.."))
	if err != nil {
		t.Fatal(err)
	}
	surface.Check(t, "../../api/go.txt", lines)
}

func TestSurfaceOfCommands(t *testing.T) {
	surface.Check(t, "../../api/commands.txt", commandsAndFlags(newRoot()))
}

// A command's file declares the lines that it prints.
func TestSurfaceOfJSONLines(t *testing.T) {
	lines, err := surface.JSONFields(os.DirFS("."))
	if err != nil {
		t.Fatal(err)
	}
	// data stats prints its owner's type as it is.
	for field := range reflect.TypeFor[datasets.Summary]().Fields() {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" && name != "-" {
			lines = append(lines, "data_stats: "+name)
		}
	}
	surface.Check(t, "../../api/json-lines.txt", lines)
}

func commandsAndFlags(cmd *cobra.Command) []string {
	lines := []string{cmd.CommandPath()}
	cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
		lines = append(lines, cmd.CommandPath()+" --"+f.Name)
		if f.Shorthand != "" {
			lines = append(lines, cmd.CommandPath()+" -"+f.Shorthand+" is --"+f.Name)
		}
	})
	for _, child := range cmd.Commands() {
		lines = append(lines, commandsAndFlags(child)...)
	}
	return lines
}
