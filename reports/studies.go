package reports

import (
	"fmt"
	"slices"

	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/reports/internal/index"
	"github.com/countercheck/countercheck/reports/internal/oracle"
	"github.com/countercheck/countercheck/reports/internal/page"
	"github.com/countercheck/countercheck/reports/internal/robustness"
	"github.com/countercheck/countercheck/reports/internal/topk"
)

// studies lists each kind of study, in the order of the report.
var studies = []study{
	registerWithView(func(r *records.Robustness, v View) (page.Section, error) { return robustness.View(v).Section(r), nil }),
	register(topk.Section),
	register(oracle.Section),
	register(index.Section),
}

// study ties a type of records to what the report says about them.
type study struct {
	empty   func() records.Study
	section func(records.Study, View) (page.Section, error)
}

func register[R any, Records interface {
	*R
	records.Study
}](section func(Records) (page.Section, error)) study {
	return registerWithView(func(r Records, _ View) (page.Section, error) { return section(r) })
}

func registerWithView[R any, Records interface {
	*R
	records.Study
}](section func(Records, View) (page.Section, error)) study {
	return study{
		func() records.Study { return Records(new(R)) },
		func(s records.Study, v View) (page.Section, error) { return section(s.(Records), v) },
	}
}

func kindOf(measured records.Study) int {
	return slices.IndexFunc(studies, func(s study) bool { return s.empty().Key() == measured.Key() })
}

func (r *Results) sections() (sections []page.Section, err error) {
	for _, measured := range r.records.Studies {
		s, err := studies[kindOf(measured)].section(measured, r.view)
		if err != nil {
			return nil, fmt.Errorf("the %s study: %w", measured.Key(), err)
		}
		s.Parts = slices.DeleteFunc(s.Parts, page.Part.Empty)
		sections = append(sections, s)
	}
	return sections, nil
}
