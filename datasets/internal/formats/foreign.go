package formats

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/datasets/internal/parse"
	"github.com/countercheck/countercheck/internal/files/textfile"
)

// foreign formats are refused by name. They might otherwise pass for edge lists of strange names.
var foreign = []Format{
	{Name: "DOT", detect: startsAcrossLines(regexp.MustCompile(`(?i)^\s*(strict\s+)?(di)?graph\b`), regexp.MustCompile(`^[^\n\[]*\s*\{`))},
	{Name: "Pajek's format", detect: startsWith(regexp.MustCompile(`(?i)^\s*\*(vertices|network|arcs|edges)\b`))},
	{Name: "UCINET's DL format", detect: startsAcrossLines(regexp.MustCompile(`(?i)^\s*dl\b`), regexp.MustCompile(`(?i)^\s*dl[\s,]+(n[rcm]?|format)\s*=`))},
	{Name: "Netdraw's VNA format", detect: startsWith(regexp.MustCompile(`(?i)^\*(node|tie) data`))},
	{Name: "GUESS's GDF format", detect: startsWith(regexp.MustCompile(`(?i)^(node|edge)def>`))},
	{Name: "LEDA's format", detect: startsWith(regexp.MustCompile(`^LEDA\.GRAPH`))},
	{Name: "Tulip's format", detect: startsWith(regexp.MustCompile(`^\(tlp\s`))},
	{Name: "Ligra's format", detect: startsWith(regexp.MustCompile(`^(Weighted)?AdjacencyGraph\s*$`))},
	{Name: "RDF's Turtle format (N-Triples can be read)", detect: startsWith(regexp.MustCompile(`(?i)^(@base\s+<|@?prefix\s+\S*:\s*<)`))},
	{Name: "MDL's format for molecules", detect: startsWith(regexp.MustCompile(`^[\d ]+V[23]000\s*$`))},
	{Name: "Python's printed form of an array (save it with numpy.save)", detect: startsWith(regexp.MustCompile(`^(tensor|array)\(\[`))},
	{Name: "nauty's graph6 or sparse6 format", detect: detectGraph6, shapeOnly: true},
	{Name: "the LGL format", detect: detectLGL, shapeOnly: true},
	{Name: "the Trivial Graph Format", detect: detectTGF, shapeOnly: true},
	{Name: "the format of RI and GraphGrepSX", detect: detectRI, shapeOnly: true},
	{Name: "Git LFS's pointer format (fetch the file itself)", detect: startsWith(regexp.MustCompile(`^version https://git-lfs`))},
}

var graph6Line = regexp.MustCompile(`^(>>(graph|sparse|digraph)6<<)?[:&]?[?-~]+$`)

func detectGraph6(p textfile.Preview) evidence {
	first := p.Rows[0].Text
	return byShape.when((first[0] == '>' || hasExtension(p, ".g6", ".s6", ".d6")) && graph6Line.Match(first))
}

// detectTGF wants a line for each vertex, a lone "#", and then edges between those vertices.
func detectTGF(p textfile.Preview) evidence {
	at := slices.IndexFunc(p.Comments, func(c textfile.Line) bool {
		return c.Number > p.Rows[0].Number && string(bytes.TrimSpace(c.Text)) == "#"
	})
	if at < 0 {
		return byExtension.when(hasExtension(p, ".tgf"))
	}
	declared, edges := map[string]bool{}, 0
	for _, row := range p.Rows {
		switch cells := append(row.Fields(textfile.Spaces), "", ""); {
		case row.Number < p.Comments[at].Number && !declared[cells[0]]:
			declared[cells[0]] = true
		case row.Number > p.Comments[at].Number && declared[cells[0]] && declared[cells[1]]:
			edges++
		default:
			return noEvidence
		}
	}
	// Where the second cells name vertices too, the upper part is more likely a path.
	return byShape.when(edges > 0 && (hasExtension(p, ".tgf") || !declared[append(p.Rows[0].Fields(textfile.Spaces), "", "")[1]]))
}

// detectLGL wants each vertex in a line "# name", above lines of a neighbour and perhaps a weight.
func detectLGL(p textfile.Preview) evidence {
	if len(p.Comments) == 0 || p.Comments[0].Number > p.Rows[0].Number {
		return noEvidence
	}
	heads := map[string]bool{}
	for _, comment := range p.Comments {
		words := comment.Fields(textfile.Spaces)
		if len(words) != 2 || words[0] != "#" {
			return noEvidence
		}
		heads[words[1]] = true
	}
	linked := false
	for _, row := range p.Rows {
		cells := row.Fields(textfile.Spaces)
		if len(cells) == 0 || len(cells) > 2 || len(cells) == 2 && !parse.IsNumber(cells[1]) {
			return noEvidence
		}
		linked = linked || heads[cells[0]] && len(heads) > 1 && (len(cells) == 1 || !parse.IsNumber(cells[0]) || strings.Contains(cells[1], "."))
	}
	return byExtension.when(linked || hasExtension(p, ".lgl"))
}

// detectRI wants the number of vertices, a lone label for each, and the number of edges.
func detectRI(p textfile.Preview) evidence {
	order, ok := parse.Count(bytes.TrimSpace(p.Rows[0].Text))
	if !ok || order == 0 || len(p.Comments) == 0 && !hasExtension(p, ".gfu", ".gfd", ".geu", ".ged") {
		return noEvidence
	}
	lone := slices.IndexFunc(p.Rows, func(row textfile.Line) bool { return len(row.Fields(textfile.Spaces)) != 1 })
	return byShape.when(lone > 0 && uint64(lone) == order+2 || lone < 0 && !p.Whole && uint64(len(p.Rows)) <= order+2)
}
