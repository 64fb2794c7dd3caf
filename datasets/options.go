package datasets

import (
	"context"
	"errors"
	"fmt"

	"github.com/countercheck/countercheck/datasets/internal/formats"
	"github.com/countercheck/countercheck/datasets/internal/parse"
)

// Options says how to read a file where its content does not. The zero value
// detects the format and reads an undirected graph. Each field is a flag of
// the commands and, with underscores, a key of a config's [[dataset]].
type Options struct {
	// Format overrides detection for the graph. QueryFormat does so for queries.
	Format      Format `toml:"format,omitempty"`
	QueryFormat Format `toml:"query_format,omitempty"`
	// Directed keeps the directions of edges. Without it they are dropped, with
	// a notice if the file looks directed; Undirected says that this is meant.
	Directed   bool `toml:"directed,omitempty"`
	Undirected bool `toml:"undirected,omitempty"`
	// Labels is a file of the graph's vertex labels, "id label" a line.
	Labels string `toml:"labels,omitempty"`
	// RandomLabels gives each vertex one of this many labels, uniformly, from LabelSeed and its id.
	RandomLabels int    `toml:"random_labels,omitempty"`
	LabelSeed    uint64 `toml:"label_seed,omitempty"`
	// VertexLabel names the attribute or column that holds vertex labels. Where
	// a vertex lists several it is "first" or "all" (one joined label). "none" drops them.
	VertexLabel string `toml:"vertex_label,omitempty"`
	// EdgeLabel names the attribute or column (also by number, from 1) that holds edge labels. "none" drops them.
	EdgeLabel string `toml:"edge_label,omitempty"`
	// Header is "yes" or "no": whether a table's first row names its columns. Empty detects it.
	Header string `toml:"header,omitempty"`
	// Ends names the two columns of the graph's table that hold the ends of the edges, by name or by number from 1, as in "2,3".
	Ends string `toml:"ends,omitempty"`
	// Encoding names the encoding of a file without a byte-order mark, such as "windows-1250".
	Encoding string `toml:"encoding,omitempty"`
}

// Validate reports values that are wrong or contradict each other. It opens no file.
func (o Options) Validate() error {
	switch {
	case o.Directed && o.Undirected:
		return errors.New("directed and undirected exclude each other")
	case o.RandomLabels < 0:
		return fmt.Errorf("the number of random labels is %d; it must be at least 1", o.RandomLabels)
	case o.RandomLabels > 0 && o.Labels != "":
		return errors.New("a label file and random labels exclude each other")
	case o.Header != "" && o.Header != "yes" && o.Header != "no":
		return fmt.Errorf("header is %q: use yes or no", o.Header)
	}
	if _, ok := parse.SplitEnds(o.Ends); !ok && o.Ends != "" {
		return fmt.Errorf("ends is %.40q: name two columns, as in 2,3 or source,target", o.Ends)
	}
	_, ofGraph := formats.Named(string(o.Format))
	_, ofQueries := formats.Named(string(o.QueryFormat))
	return errors.Join(ofGraph, ofQueries)
}

// reader returns the state for reading one file, which adds to notices.
func (o Options) reader(ctx context.Context, notices *[]Notice) *parse.Reader {
	return &parse.Reader{Ctx: ctx, Notify: func(source, text string) { *notices = append(*notices, Notice{source, text}) }, Options: parse.Options{
		Directed: o.Directed, Undirected: o.Undirected, Labels: o.Labels, RandomLabels: o.RandomLabels, LabelSeed: o.LabelSeed,
		VertexLabel: o.VertexLabel, EdgeLabel: o.EdgeLabel, Header: o.Header, Ends: o.Ends, Encoding: o.Encoding,
	}}
}
