package idgnn

import (
	"errors"
	"math"
	"testing"
)

func TestALossWorseThanACoinTossIsNamed(t *testing.T) {
	for loss, warns := range map[float64]bool{0.1: false, math.Ln2: false, 5: true} {
		tr := &trainer{Oracle: new(Oracle)}
		if err := tr.checkLoss(loss); err != nil || (tr.Summary().Warning != "") != warns {
			t.Errorf("the loss %v gave %q, %v", loss, tr.Summary().Warning, err)
		}
	}
	if err := new(trainer).checkLoss(math.NaN()); !errors.Is(err, errDiverged) {
		t.Errorf("NaN gave %v", err)
	}
}
