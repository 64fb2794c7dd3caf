package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// texts returns the words of an SVG file, which must be well-formed and hold only shapes and text.
func texts(t *testing.T, svg []byte) []string {
	t.Helper()
	var found []string
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return found
		} else if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if !slices.Contains([]string{"svg", "g", "path", "text"}, token.Name.Local) {
				t.Errorf("element %s", token.Name.Local)
			}
			if attributes := fmt.Sprint(token.Attr); strings.Contains(attributes, "NaN") || strings.Contains(attributes, "Inf") {
				t.Errorf("coordinates %s", attributes)
			}
		case xml.CharData:
			if text := strings.TrimSpace(string(token)); text != "" {
				found = append(found, text)
			}
		}
	}
}

func render(t *testing.T, c Chart) Rendering {
	t.Helper()
	f := Figure{Chart: c}
	r, err := f.Render(NewPalette(nil, f))
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestTicksAreReadable(t *testing.T) {
	for _, c := range []struct {
		scale     Scale
		low, high float64
		want      string
	}{
		{Linear, 0, 60, "0 10 20 30 40 50 60"},
		{Linear, 0.1, 0.4, "0.1 0.15 0.2 0.25 0.3 0.35 0.4"},
		{Linear, 0, 4e6, "0 10^6 2×10^6 3×10^6 4×10^6"},
		{Percent, 0, 1, "0% 20% 40% 60% 80% 100%"},
		{Log, 1, 3, "1 1.5 2 2.5 3"},
		{Log, 1, 60, "1 2 5 10 20 50"},
		{Log, 0.01, 1000, "0.01 0.1 1 10 100 1,000"},
		{Log, 1, 1e42, "1 10^5 10^10 10^15 10^20 10^25 10^30 10^35 10^40"},
		{SignedQError, 0.001, 100, "1 10 100 10 100 1,000"},
		{SignedQError, 1, 1, "1 1.5 2 1.5 2"},
	} {
		axis := Axis{Scale: c.scale}
		var labels []string
		for _, tick := range axis.covering(axis.places(c.low, c.high), 0.01, 0.01).fit().ticks {
			if tick.label != "" {
				labels = append(labels, strings.TrimSuffix(tick.label+"^"+tick.power, "^"))
			}
		}
		if got := strings.Join(labels, " "); got != c.want {
			t.Errorf("%v to %v: got %q, want %q", c.low, c.high, got, c.want)
		}
	}
}

func TestSignedBoxesSayOverAndUnderAndMarkEstimates(t *testing.T) {
	r := render(t, Boxes{X: "size", Y: Axis{Scale: SignedQError}, Boxes: []Box{
		{Group: "4", Series: "random", Values: []float64{0.01, 100}},
		{Group: "4", Series: "topksub", Values: []float64{1e-40}, Estimated: 1},
	}})
	words := texts(t, r.SVG)
	for _, want := range []string{"over", "under", "†", "random", "topksub"} {
		if !slices.Contains(words, want) {
			t.Errorf("%q is not among %q", want, words)
		}
	}
	// The median of 100 times under and 100 times over is no error.
	want := "size,series,n,estimated,min,p5,p25,median,p75,p95,max\n4,random,2,0,0.01,0.0158489319246,0.1,1,10,63.095734448,100\n" +
		"4,topksub,1,1" + strings.Repeat(",1e-40", 7) + "\n"
	if diff := cmp.Diff(want, string(r.CSV)); diff != "" {
		t.Error(diff)
	}
}

func TestUsersTextStaysText(t *testing.T) {
	const name, shown = "<a>&\x00\"", "<a>&�\""
	for _, c := range []Chart{
		Lines{X: Axis{Label: name}, Series: []Series{{Name: name, Points: []Point{{X: 1, Y: 1}}}}},
		Bars{Bars: []Bar{{Group: name, Series: name, Value: 1}}},
		Boxes{Note: name, Boxes: []Box{{Group: "g", Series: name, Values: []float64{1}}}},
		Network{Labels: []string{name, name}, Links: []Link{{From: 0, To: 1}}},
	} {
		if words := texts(t, render(t, c).SVG); strings.Count(strings.Join(words, "\n"), shown) != 2 {
			t.Errorf("%T has the words %q", c, words)
		}
	}
}

func TestOddDataStillGiveAFigure(t *testing.T) {
	charts := []Chart{Lines{}, Bars{}, Boxes{}, Matrix{}, Network{}, Network{Labels: []string{"a"}, Links: []Link{{From: 0, To: 5}}}}
	for _, scale := range []Scale{Linear, Log, Percent, SignedQError} {
		for _, values := range [][]float64{{0}, {1e-200}, {math.NaN(), math.Inf(1), -1, 5e-324, 1e299, math.MaxFloat64}} {
			axis, series, bars := Axis{Scale: scale}, Series{Name: strings.Repeat("long ", 100)}, Bars{}
			for _, v := range values {
				series.Points = append(series.Points, Point{X: v, Y: v, Low: -v, High: v})
				bars.Bars = append(bars.Bars, Bar{Group: fmt.Sprint(v), Value: v})
			}
			bars.Y = axis
			charts = append(charts, Lines{X: axis, Y: axis, Series: []Series{series}, Diagonal: true}, bars, Boxes{Y: axis, Boxes: []Box{{Values: values}}})
		}
	}
	for _, c := range charts {
		f := Figure{Chart: c}
		svg, err := c.layout(NewPalette(nil, f)).svg()
		if err != nil {
			t.Fatal(err)
		}
		texts(t, svg)
	}
}

func TestAMethodKeepsItsLookAndDiffersFromItsNeighbours(t *testing.T) {
	figure := func(names ...string) Figure {
		var lines Lines
		for _, name := range names {
			lines.Series = append(lines.Series, Series{Name: name})
		}
		return Figure{Chart: lines}
	}
	figures := []Figure{
		figure("none", "random", "random-matched", "hubs", "gelling", "nettack", "topksub", "greedy", "my attack"),
		figure("mine", "yours", "lss", "graph-aware", "median", "independence", "wanderjoin", "sampler", "lss-prone", "graph-aware-hardened"),
		figure("none", "window", "fallback", "paper", "paths", "features", "full"),
		figure("auto", "auto-sampled", "rwc", "rwc-h", "rwd", "rwd-w"),
		figure("auto", "relax", "joint", "lookahead", "rwc", "rwc-h", "probe", "ie", "rwd", "rwd-w"),
		figure("vf3", "vf3-opt", "vf3m-n", "vf3m-o", "vf3m-d", "mine"),
	}
	palette := NewPalette(nil, figures...)
	for _, f := range figures {
		methods := f.Chart.methods()
		for i, a := range methods {
			for _, b := range methods[:i] {
				if x, y := palette.styles[a], palette.styles[b]; x.colour() == y.colour() || slices.Equal(x.marker(), y.marker()) {
					t.Errorf("%s and %s share a colour or a marker", a, b)
				}
			}
		}
	}
	if NewPalette(nil, figure("topksub")).styles["topksub"] != palette.styles["topksub"] {
		t.Error("a built-in method's look depends on the report")
	}
}

func TestSaveWritesACactusPlotInEveryFormat(t *testing.T) {
	stem := filepath.Join(t.TempDir(), "cactus")
	f := Figure{Chart: Lines{X: Axis{Label: "seconds", Scale: Log}, Y: Axis{Label: "finished"}, Series: []Series{Cactus("ours", []float64{2, 0.5})}}}
	if err := f.Save(stem); err != nil {
		t.Fatal(err)
	}
	read := func(extension string) []byte {
		content, err := os.ReadFile(stem + extension)
		if err != nil {
			t.Fatal(err)
		}
		return content
	}
	if got := string(read(".csv")); got != "series,seconds,finished\nours,0.5,1\nours,2,2\n" {
		t.Errorf("CSV %q", got)
	}
	if picture, err := png.DecodeConfig(bytes.NewReader(read(".png"))); err != nil || picture.Width < 1000 {
		t.Errorf("PNG %+v, %v", picture, err)
	}
	if !bytes.HasPrefix(read(".pdf"), []byte("%PDF-")) || !slices.Contains(texts(t, read(".svg")), "ours") {
		t.Error("the PDF or the SVG is not the figure")
	}
}

func TestNothingHidesAndNoHandfulPassesForABox(t *testing.T) {
	pair := func(y float64) Chart {
		return Lines{Y: Axis{Max: 10}, Series: []Series{{Name: "a", Points: []Point{{X: 1, Y: 5}}}, {Name: "b", Points: []Point{{X: 1, Y: y}}}}}
	}
	sample := func(n int) Chart { return Boxes{Boxes: []Box{{Values: make([]float64, n)}}} }
	for _, c := range []struct {
		with, without Chart
		note          string
	}{{pair(5.01), pair(6), "side by side"}, {sample(fewestForBox - 1), sample(fewestForBox), "no box"}} {
		says := func(chart Chart) bool {
			return strings.Contains(strings.Join(texts(t, render(t, chart).SVG), " "), c.note)
		}
		if !says(c.with) || says(c.without) {
			t.Errorf("%q is missing, or said without need", c.note)
		}
	}
}

func TestUnsignedBoxesHaveTheMedianOfTheTables(t *testing.T) {
	r := render(t, Boxes{Y: Axis{Scale: Log}, Boxes: []Box{{Values: []float64{1, 101}}}})
	if want := ",2,0,1,6,26,51,76,96,101\n"; !strings.HasSuffix(string(r.CSV), want) {
		t.Errorf("got %q, want the ending %q", r.CSV, want)
	}
}

func TestAShareThatIsAlwaysZeroGetsNoNegativeTick(t *testing.T) {
	r := Axis{Scale: Percent}.covering([]float64{0, 0}, 0.05, 0.05).fit()
	if len(r.ticks) < 2 || r.ticks[0].place != 0 {
		t.Errorf("the ticks are %v", r.ticks)
	}
}

func TestMatricesAndRemovalsSayWhatTheyShow(t *testing.T) {
	matrix := Matrix{Columns: []string{"a", "b", "c"}, Rows: []MatrixRow{{Name: "r", Cells: []MatrixCell{{Value: 12, Estimated: true, Harmful: true}, {Value: math.Inf(1), Unanswered: true}, {Value: math.NaN()}}}}}
	network := Network{Labels: []string{"u", "v"}, Links: []Link{{From: 0, To: 1, Removed: true}}, Added: true}
	for _, c := range []struct {
		chart Chart
		want  []string
	}{{matrix, []string{"r", "c", "12.0†▲", "∞‡", "–"}}, {network, []string{"added", "removed"}}} {
		f := Figure{Chart: c.chart}
		r, err := f.Render(NewPalette(nil, f))
		if err != nil {
			t.Fatal(err)
		}
		if got := texts(t, r.SVG); slices.ContainsFunc(c.want, func(word string) bool { return !slices.Contains(got, word) }) {
			t.Errorf("got %q, want %q among them", got, c.want)
		}
	}
}
