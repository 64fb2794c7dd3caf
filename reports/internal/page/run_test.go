package page

import (
	"strings"
	"testing"

	"github.com/countercheck/countercheck/internal/records"
)

func TestSerialShareAndProjection(t *testing.T) {
	r := runFacts{Stages: []records.Stage{{Seconds: 960}, {Seconds: 30}}, SetupSeconds: 10, AloneSeconds: 30, CriticalPath: 48}
	for cores, want := range map[int][2]float64{1: {1000, 1000}, 2: {520, 544}, 48: {60, 107}, 960: {58, 88.95}} {
		if least, most := r.projection(cores); least != want[0] || most != want[1] {
			t.Errorf("%d cores need %v to %v, want %v", cores, least, most, want)
		}
	}
	if text := r.timePart().Text; !strings.Contains(text, "is 4%") || !strings.Contains(text, "By projection, not measurement, 48 cores") {
		t.Error(text)
	}
}
