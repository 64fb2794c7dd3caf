package formats

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/countercheck/countercheck/datasets/internal/emit"
	"github.com/countercheck/countercheck/datasets/internal/parse"
	"github.com/countercheck/countercheck/internal/files/textfile"
)

// The edge list's detection serves all three, and its reader then finds the separator.
var (
	edgeList = Format{Name: "edgelist", detect: detectTable, read: readTable(textfile.Spaces), Write: writeTable(' '), traits: traits{EdgesOnly: true}}
	csv      = Format{Name: "csv", read: readTable(';', ',', '|'), Write: writeTable(','), traits: edgeList.traits}
	tsv      = Format{Name: "tsv", read: readTable('\t'), Write: writeTable('\t'), traits: edgeList.traits}
)

func detectTable(textfile.Preview) evidence { return possible }

func readTable(separators ...byte) func(*parse.Reader) error {
	return func(r *parse.Reader) error { return readEdgeList(r, separators) }
}

func readEdgeList(r *parse.Reader, separators []byte) error {
	if r.Detected || r.Format == "edgelist" && !hasSpaces(r.Preview) {
		separators = r.Preview.Separators()
	}
	kind, says := parse.AnyTable, readDeclaration(r.Preview.Comments)
	if !r.Detected && r.Format == "edgelist" || says != (declaration{}) {
		kind = parse.PlainEdges
	}
	t, err := r.NewEdgeTable(separators, kind)
	if err != nil {
		return err
	}
	if r.Format = cmp.Or(map[byte]string{textfile.Spaces: "edgelist", '\t': "tsv"}[t.Separator], "csv"); t.Triples {
		r.Format = triplesName
	}
	if parse.IsAttributeName(r.VertexLabel) && r.Labels == "" && !r.Query {
		r.Note(0, "an edge list has no vertex labels for --vertex-label to name: give them with --labels")
	}
	d := &parse.Draft{SaysDirected: says.directed || t.Triples, EdgesOnly: true}
	if err := t.Fill(d, says.bipartite); err != nil {
		return err
	}
	if says.edges > uint64(d.Size) {
		r.Note(0, "a comment claims %d edges, but %d follow: the file may be truncated", says.edges, d.Size)
	}
	if says.bipartite {
		r.Note(0, "the file is bipartite and numbers each side from 1, so its vertices are called L1, L2... and R1, R2...")
	}
	if says.undirected {
		r.Mirror(d)
	}
	return r.Emit(d)
}

// hasSpaces reports whether the last of the first rows can be an edge that white space separates.
func hasSpaces(p textfile.Preview) bool {
	cells := p.Rows[len(p.Rows)-1].Fields(textfile.Spaces)
	return len(cells) > 1 && strings.TrimRight(cells[0], ",;|") == cells[0]
}

// declaration is what the comments of SNAP and KONECT files say.
type declaration struct {
	directed, undirected, bipartite bool
	edges                           uint64
}

var (
	konectKind = regexp.MustCompile(`^%\s*(sym|asym|bip)\b`)
	snapKind   = regexp.MustCompile(`^#\s*(un)?directed\b`)
	edgeCount  = regexp.MustCompile(`^#\s*nodes:\s*\d+[\s,;]+edges:\s*(\d+)|^%\s*(\d+)\s+\d+\s+\d+\s*$`)
)

func readDeclaration(comments []textfile.Line) (d declaration) {
	for _, comment := range comments {
		text := strings.ToLower(strings.TrimSpace(string(comment.Text)))
		if kind := konectKind.FindStringSubmatch(text); kind != nil {
			d.directed, d.undirected, d.bipartite = kind[1] == "asym", kind[1] != "asym", kind[1] == "bip"
		} else if kind := snapKind.FindStringSubmatch(text); kind != nil {
			d.directed, d.undirected = kind[1] == "", kind[1] != ""
		} else if sizes := edgeCount.FindStringSubmatch(text); sizes != nil {
			d.edges, _ = parse.Count([]byte(sizes[1] + sizes[2]))
		}
	}
	return d
}

func writeTable(separator byte) func(*emit.Output, emit.Listing) {
	return func(o *emit.Output, l emit.Listing) {
		if o.Separator = separator; separator == ' ' && l.Size > 0 {
			o.Word("#") // other programs' edge lists have comments but no header
		}
		if o.Word("source").Word("target"); l.EdgeLabelled {
			o.Word("label")
		}
		o.End()
		o.EdgeLines("", l, l.Edges)
	}
}
