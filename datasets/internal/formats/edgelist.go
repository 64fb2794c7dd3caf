package datasets

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/countercheck/countercheck/internal/files/textfile"
)

// The edge list's detection serves all three, and its reader then finds the separator.
var (
	edgeList = codec{name: "edgelist", detect: detectTable, read: readTable(textfile.Spaces), write: writeTable(' '), traits: traits{edgesOnly: true}}
	csv      = codec{name: "csv", read: readTable(';', ','), write: writeTable(','), traits: edgeList.traits}
	tsv      = codec{name: "tsv", read: readTable('\t'), write: writeTable('\t'), traits: edgeList.traits}
)

func detectTable(textfile.Preview) evidence { return possible }

func readTable(separators ...byte) func(*reader) error {
	return func(r *reader) error {
		if r.detected {
			return readEdgeList(r, r.preview.Separators())
		}
		return readEdgeList(r, separators)
	}
}

func readEdgeList(r *reader, separators []byte) error {
	t, says := r.newEdgeTable(separators, false), readDeclaration(r.preview.Comments)
	r.format = cmp.Or(map[byte]string{textfile.Spaces: "edgelist", '\t': "tsv"}[t.separator], "csv")
	if isAttributeName(r.VertexLabel) && r.Labels == "" && !r.query {
		r.note(0, "an edge list has no vertex labels for --vertex-label to name: give them with --labels")
	}
	d := &draft{saysDirected: says.directed, edgesOnly: true}
	if err := t.fill(d, says.bipartite); err != nil {
		return err
	}
	if says.edges > uint64(d.size) {
		r.note(0, "a comment claims %d edges, but %d follow: the file may be truncated", says.edges, d.size)
	}
	if says.bipartite {
		r.note(0, "the file is bipartite and numbers each side from 1, so its vertices are called L1, L2... and R1, R2...")
	}
	if says.undirected {
		r.mirror(d)
	}
	return r.emit(d)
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
			d.edges, _ = count([]byte(sizes[1] + sizes[2]))
		}
	}
	return d
}

func writeTable(separator byte) func(*output, listing) {
	return func(o *output, l listing) {
		if o.separator = separator; separator == ' ' && l.size > 0 {
			o.word("#") // other programs' edge lists have comments but no header
		}
		if o.word("source").word("target"); l.edgeLabelled {
			o.word("label")
		}
		o.end()
		o.edgeLines("", l, l.edges)
	}
}
