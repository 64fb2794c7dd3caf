package reports

import (
	"errors"
	"maps"
	"slices"

	"github.com/countercheck/countercheck/reports/internal/robustness"
)

// View chooses what a report shows of the robustness study. The zero View shows all. The
// records under results/ stay whole, and so does the correction of tests for their number.
type View struct {
	// Counters lists the counters to show. The report features the first of the user's own among them, or else the first.
	Counters []string
	// Attacks lists the attacks to show. Worst cases then cover only these, and the report says so.
	Attacks []string
	// Names has what people read in place of the name of a counter or an attack. File names, CSV and JSON keep that name.
	Names map[string]string
}

// Showing returns the same results in a view. It is an error to name a counter or an attack that the run lacks.
func (r *Results) Showing(v View) (*Results, error) {
	v = View{slices.Clone(v.Counters), slices.Clone(v.Attacks), maps.Clone(v.Names)}
	if study := r.records.Robustness(); study != nil {
		if err := robustness.View(v).Check(study); err != nil {
			return nil, err
		}
	} else if len(v.Counters)+len(v.Attacks)+len(v.Names) > 0 {
		return nil, errors.New("counters and attacks can be chosen and renamed only in a robustness study, and this run has none")
	}
	return &Results{r.records, v}, nil
}
