package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/spf13/cobra"

	"github.com/countercheck/countercheck/datasets"
	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/files/safefile"
)

// destination holds the flags of the commands that write graphs.
type destination struct {
	cmd   *cobra.Command
	path  string
	to    string
	force bool
}

func addDestinationFlags(cmd *cobra.Command, usage string) *destination {
	d := &destination{cmd: cmd}
	cmd.Flags().StringVarP(&d.path, "out", "o", "", usage)
	cmd.Flags().StringVar(&d.to, "to", "", "the `FORMAT` to write: "+formatNames(datasets.WritableFormats())+
		" (default: by the file's extension, else tve)")
	cmd.Flags().BoolVar(&d.force, "force", false, "replace files that exist")
	return d
}

func (d *destination) format() (datasets.Format, error) {
	format := datasets.Format(strings.ToLower(d.to))
	if d.to == "" {
		name := strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(d.path), ".gz"), ".zst")
		format = datasets.Format(strings.TrimPrefix(filepath.Ext(name), "."))
		if !slices.Contains(datasets.WritableFormats(), format) && format != datasets.MatrixMarket && format != datasets.TU {
			if slices.Contains(datasets.Formats(), format) {
				notef(d.cmd, "%s: the format %s cannot be written, so the file is in the format tve; name another with --to", d.path, format)
			}
			format = datasets.TVE
		}
	}
	if !slices.Contains(datasets.WritableFormats(), format) {
		return "", usagef("cannot write the format %q: use %s", format, formatNames(datasets.WritableFormats()))
	}
	if packing := strings.ToLower(filepath.Ext(d.path)); format == datasets.Snapshot && (packing == ".gz" || packing == ".zst") {
		return "", usagef("a snapshot is used in place and cannot be packed: leave out %s", packing)
	}
	return format, nil
}

func isStandardOutput(path string) bool { return path == "" || path == "-" }

// claim refuses to go on if any of the paths holds a file already.
func (d *destination) claim(paths ...string) error {
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && !d.force && !isStandardOutput(path) {
			return fmt.Errorf("%s exists: choose another name, or replace it with --force", path)
		}
	}
	return nil
}

// claimFiles is claim for outputs that must be files, and must replace none of the inputs.
func (d *destination) claimFiles(outputs, inputs []string) error {
	for _, path := range outputs {
		if err := checkNotAnInput(path, inputs); err != nil {
			return err
		}
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			return usagef("%s is a folder; name a file", path)
		} else if isStandardOutput(path) {
			return usagef("--out must name a file")
		}
	}
	return d.claim(outputs...)
}

func checkNotAnInput(out string, inputs []string) error {
	if i := slices.IndexFunc(inputs, func(input string) bool { return safefile.Same(out, input) }); i >= 0 {
		return usagef("--out would overwrite the input %s", inputs[i])
	}
	return nil
}

// write writes a file atomically, packed if its name ends in .gz or .zst.
func (d *destination) write(path string, content func(io.Writer) error) error {
	if isStandardOutput(path) {
		return content(cancellableWriter{d.cmd.Context(), d.cmd.OutOrStdout()})
	}
	return safefile.Write(path, func(file io.Writer) (err error) {
		file = cancellableWriter{d.cmd.Context(), file}
		var packer io.WriteCloser
		switch strings.ToLower(filepath.Ext(path)) {
		case ".gz":
			packer = gzip.NewWriter(file)
		case ".zst":
			if packer, err = zstd.NewWriter(file, zstd.WithEncoderConcurrency(1)); err != nil {
				return err
			}
		default:
			return content(file)
		}
		if err := content(packer); err != nil {
			return err
		}
		return packer.Close()
	})
}

type cancellableWriter struct {
	ctx context.Context
	to  io.Writer
}

func (w cancellableWriter) Write(p []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	return w.to.Write(p)
}

// queryFiles returns a path in folder for each query. "queries.txt#3" becomes "queries_3.txt".
func queryFiles(folder string, format datasets.Format, queries []*graph.Pattern) ([]string, error) {
	paths := make([]string, len(queries))
	owners := map[string]string{}
	for i, p := range queries {
		name := strings.NewReplacer("/", "_", `\`, "_", ":", "_").Replace(p.Name())
		if at := strings.LastIndexByte(name, '#'); at >= 0 {
			extension := filepath.Ext(name[:at])
			name = strings.TrimSuffix(name[:at], extension) + "_" + name[at+1:] + extension
		}
		if name = strings.TrimLeft(name, "."); format == datasets.GCARE { // it reads no other files
			name = strings.TrimSuffix(strings.TrimSuffix(name, ".txt"), ".graph") + ".txt"
		}
		if other, taken := owners[strings.ToLower(name)]; taken {
			return nil, fmt.Errorf("the queries %s and %s would both be written to %s", other, p.Name(), name)
		}
		owners[strings.ToLower(name)], paths[i] = p.Name(), filepath.Join(folder, name)
	}
	return paths, nil
}

func (d *destination) writeQueries(w *datasets.Writer, paths []string, queries []*graph.Pattern) error {
	for i, p := range queries {
		if err := d.write(paths[i], func(out io.Writer) error { return w.WriteQueries(out, p) }); err != nil {
			return err
		}
	}
	return nil
}
