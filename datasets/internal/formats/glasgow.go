package formats

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/datasets/internal/parse"
	"github.com/countercheck/countercheck/internal/files/textfile"
)

var glasgow = Format{Name: "glasgow", detect: detectGlasgow, shapeOnly: true, read: readGlasgow, likeTable: true}

// glasgowLine is "a,b" for an edge or "a>b" for an arc, each with an optional ",label", or "a,,label" for a vertex.
var glasgowLine = regexp.MustCompile(`^([^,;>\t]*[^,;>\t=-])([,>])([^,;>\t]*)(?:[,;\t]("[^"]*"|[^,;\t]*))?[,;\s]*$`)

type glasgowRow struct {
	from, to, label string
	directed        bool
}

func parseGlasgow(line []byte) (row glasgowRow, ok bool) {
	parts := glasgowLine.FindSubmatch(bytes.TrimSpace(textfile.WithoutComment(line)))
	if parts == nil {
		return row, false
	}
	cell := func(i int) string { return strings.Trim(string(parts[i]), " \u00a0\"") }
	return glasgowRow{cell(1), cell(3), cell(4), parts[2][0] == '>'}, cell(1) != ""
}

// detectGlasgow wants arcs, or labels for most vertices, which tells those from rows that lack an end. Without either, the file is a CSV.
func detectGlasgow(p textfile.Preview) evidence {
	var arcs []glasgowRow
	edges, faults, uses, labelled := 0, 0, map[string]int{}, map[string]bool{}
	for i, line := range p.Rows {
		row, ok := parseGlasgow(line.Text)
		switch {
		case (!ok || row.to+row.label == "") && len(uses) == 0 && i < parse.MaxTitleLines:
			continue
		case !ok && len(arcs) > 0 && faults < 2: // the reader will name the line
			faults++
			continue
		case !ok || row.to == "" && (row.label == "" || labelled[row.from]):
			return noEvidence
		case row.to == "":
			labelled[row.from] = true
		case row.directed:
			arcs = append(arcs, row)
		default:
			edges++
		}
		if uses[row.from]++; row.to != "" {
			uses[row.to]++
		}
	}
	// Names may hold a ">" too, as those of mutations do, but their parts do not link up.
	linked := len(arcs) > edges && faults == 0 && (len(arcs) == 1 || !slices.ContainsFunc(arcs, func(arc glasgowRow) bool { return arc.label != "" }))
	for _, arc := range arcs {
		linked = linked || uses[arc.from] > 1 && (uses[arc.to] > 1 || len(arcs) > edges)
	}
	if (linked || len(labelled) > 1 && 2*len(labelled) > len(uses)) && !parse.DeclaresEdges(p) {
		return byShape
	}
	return possible.when(len(arcs) > edges && !parse.DeclaresEdges(p))
}

func readGlasgow(r *parse.Reader) error {
	d := &parse.Draft{EdgesOnly: true}
	labels := map[string]string{}
	for f := r.File; f.Scan(); {
		if textfile.IsComment(f.Line()) || len(bytes.Trim(f.Line(), " \t,")) == 0 {
			continue
		}
		row, ok := parseGlasgow(f.Line())
		switch known, labelled := labels[row.from]; {
		case (!ok || row.to+row.label == "") && d.Vertices.Len() == 0 && r.Detected:
			r.NoteTitle(textfile.Line{Number: f.Number(), Text: f.Line()})
		case !ok || row.to == "" && row.label == "" || textfile.IsErrorValue([]byte(row.from)) || textfile.IsErrorValue([]byte(row.to)):
			return f.Errorf("expected the Glasgow solver's \"a,b[,label]\", \"a>b[,label]\" or \"a,,label\" but found %.40q", f.Line())
		case row.to == "" && labelled && known != row.label:
			return f.Errorf("vertex %.40s has two labels", row.from)
		case row.to == "":
			labels[row.from] = row.label
			d.SetLabel(d.Vertices.Handle([]byte(row.from)), []byte(row.label))
		default:
			d.SaysDirected = d.SaysDirected || row.directed
			r.Join(d, d.Vertices.Handle([]byte(row.from)), d.Vertices.Handle([]byte(row.to)), []byte(row.label), !row.directed)
		}
		if err := r.CheckSize(d, f.Number()); err != nil {
			return err
		}
	}
	if err := r.File.Err(); err != nil {
		return err
	}
	return r.Emit(d)
}
