package robustness

import (
	"testing"

	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/chart"
)

func TestANegativeLossGetsALinearAxis(t *testing.T) {
	for loss, want := range map[float64]chart.Scale{0.5: chart.Log, -0.5: chart.Linear} {
		figure := TrainingFigure(records.Training{Epochs: []records.Epoch{{Loss: 2}, {Loss: loss}}})
		if got := figure.Chart.(chart.Lines).Y.Scale; got != want {
			t.Errorf("the loss %g gets the scale %v", loss, got)
		}
	}
}
