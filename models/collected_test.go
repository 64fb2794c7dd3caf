package models

import (
	"bytes"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"weak"

	"github.com/countercheck/countercheck/models/internal/nn"
)

// A study loads a model anew for each task.
func TestDroppedNetworksAreCollected(t *testing.T) {
	queries, _ := releasedAnswers(t)
	var networks []weak.Pointer[nn.Params]
	for range 8 {
		model := must(Load(bytes.NewReader(must(os.ReadFile(filepath.Join("testdata", "flowsc-v1.model"))))))
		valuesOf(t, model, queries...)
		networks = append(networks, weak.Make(model.model.(*flowSCModel).net.Params()))
	}
	for range 4 { // pools take two rounds to empty
		runtime.GC()
	}
	for i, network := range networks {
		if network.Value() != nil {
			t.Errorf("network %d is still alive", i)
		}
	}
}
