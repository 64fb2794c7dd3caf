package chart

import (
	"bytes"
	"slices"
	"strings"
	"testing"
)

func TestNoColourMeansTwoThings(t *testing.T) {
	methods := strings.Fields("mine yours lss graph-aware graph-aware-undefended neursc flowsc median independence wanderjoin sampler quiet " +
		"none random random-matched hubs gelling nettack topksub greedy random-remove greedy-remove random-mixed adaptive")
	palette, owners := NewPalette(methods), map[int]string{}
	for _, method := range methods {
		hue := palette.styles[method].hue
		if other, taken := owners[hue]; taken {
			t.Errorf("%s has the colour of %s", method, other)
		}
		owners[hue] = method
	}
	alone := Figure{Chart: Lines{Series: []Series{{Name: "yours"}}}}
	if NewPalette(methods, alone).styles["yours"].hue != palette.styles["yours"].hue {
		t.Error("a colour depends on which methods are drawn")
	}
}

func TestSharedAxesHaveOneRange(t *testing.T) {
	boxes := func(shared string, box Box) Figure {
		return Figure{Chart: Boxes{Y: Axis{Scale: Log, Shared: shared}, Boxes: []Box{box}}}
	}
	figures := []Figure{
		boxes("a", Box{Values: []float64{1, 2}, Estimated: 1}), boxes("a", Box{Values: []float64{50, 1000}}),
		boxes("b", Box{Values: []float64{1, 2}}), boxes("", Box{Values: []float64{1, 2}}),
	}
	palette := NewPalette(nil, figures...)
	span := func(i int) [2]float64 {
		r := palette.fit(figures[i].Chart.extents()[0])
		return [2]float64{r.low, r.high}
	}
	if span(0) != span(1) || span(0)[0] > 0 || span(0)[1] < 3 || span(2)[1] > 1 || span(3) != span(2) {
		t.Errorf("the ranges are %v, %v, %v and %v", span(0), span(1), span(2), span(3))
	}
}

func TestDisplayNamesLeaveTheDataAlone(t *testing.T) {
	f := Figure{Chart: Boxes{Boxes: []Box{{Group: "g", Series: "none", Values: []float64{1}}}}, Names: map[string]string{"none": "clean", "g": "Group"}}
	r, err := f.Render(NewPalette(nil, f))
	if err != nil {
		t.Fatal(err)
	}
	if got := texts(t, r.SVG); !slices.Contains(got, "clean") || !slices.Contains(got, "Group") || slices.Contains(got, "none") || !bytes.Contains(r.CSV, []byte("g,none,")) {
		t.Errorf("the figure says %q, and its data are\n%s", got, r.CSV)
	}
}
