package models

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/countercheck/countercheck/internal/child"
)

// versions returns the packages that an answer names, with their versions.
func (r reply) versions() map[string]string {
	var reported map[string]json.RawMessage
	if json.Unmarshal(r.Versions, &reported) != nil {
		return nil
	}
	versions := map[string]string{}
	for name, version := range reported {
		versions[name] = fmt.Sprintf("%.100s", strings.Trim(string(version), `"`))
	}
	return versions
}

var lossList = regexp.MustCompile(`"(validation_)?losses"\s*:\s*\[[^\]"]*\]`)

// mendLosses puts null for the losses that are not finite.
func mendLosses(line []byte) []byte {
	return lossList.ReplaceAllFunc(line, func(losses []byte) []byte { return child.NonFinite.ReplaceAll(losses, []byte("null")) })
}

// curve returns the epochs that an answer to train reports, and what the user should know about them.
func (r reply) curve(examples int) (curve []Epoch, warning string) {
	var losses, validation []*float64
	var kept int
	decodes := func(text json.RawMessage, into any) bool { return text == nil || json.Unmarshal(text, into) == nil }
	if !decodes(r.Losses, &losses) || !decodes(r.ValidationLosses, &validation) || !decodes(r.KeptEpoch, &kept) ||
		len(validation) > len(losses) || kept < 0 || kept > len(losses) {
		return nil, `there is no training curve: "losses" and "validation_losses" must list one number for each epoch, and "kept_epoch" count from 1`
	}
	at := func(values []*float64, i int) float64 {
		if i >= len(values) || values[i] == nil {
			return 0 // stands for a figure that was not measured
		}
		return *values[i]
	}
	for i := range losses {
		curve = append(curve, Epoch{Number: i + 1, Planned: len(losses), Examples: examples, TrainLoss: at(losses, i), ValidationLoss: at(validation, i)})
		if kept <= i+1 {
			curve[i].Best = kept
		}
	}
	if i := slices.Index(losses, nil); i >= 0 {
		warning = fmt.Sprintf("training diverged: its loss in epoch %d is not a finite number", i+1)
	}
	return curve, warning
}
