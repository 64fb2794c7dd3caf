package formats

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/countercheck/countercheck/datasets/internal/parse"
	"github.com/countercheck/countercheck/internal/files/textfile"
)

// evidence says how surely a file's first lines are of a format. The strongest wins, and of equals the first registered.
type evidence int

const (
	noEvidence evidence = iota * (parse.MaxTitleLines + 1) // leaves room for startsWith
	possible                                               // nothing speaks against it
	byShape                                                // its numbers are laid out so
	byKeywords                                             // most lines start with the format's words
	byStart                                                // a line opens such a document
	byBanner                                               // the file names its format
)

// startsWith detects a format by its opening line. A title may stand above that, so an earlier line counts for more.
func startsWith(start *regexp.Regexp) func(textfile.Preview) evidence {
	return func(p textfile.Preview) evidence {
		if row := parse.FindStart(p, start); row >= 0 {
			return byStart - evidence(row)
		}
		return noEvidence
	}
}

func (e evidence) when(holds bool) evidence {
	if holds {
		return e
	}
	return noEvidence
}

// foreign formats are refused by name. They would otherwise pass for edge lists of strange names.
var foreign = []Format{
	{Name: "GML", detect: startsWith(regexp.MustCompile(`^\s*((?i:graph)\s*\[|node\s*(\[|$))`))},
	{Name: "DOT", detect: startsWith(regexp.MustCompile(`(?i)^\s*(strict\s+)?(di)?graph\b.*\{`))},
	{Name: "Pajek's format", detect: startsWith(regexp.MustCompile(`(?i)^\*(vertices|network)\b`))},
	{Name: "the DIMACS format", detect: startsWith(regexp.MustCompile(`^p\s+[a-z]+\s+\d+\s+\d+\s*$`))},
	{Name: "Git LFS's pointer format (fetch the file itself)", detect: startsWith(regexp.MustCompile(`^version https://git-lfs`))},
}

func detect(p textfile.Preview) (Format, error) {
	best, strongest := Format{Name: "an unknown format"}, noEvidence
	for _, f := range slices.Concat(all, foreign) {
		if f.detect == nil {
			continue
		}
		if e := f.detect(p); e > strongest {
			best, strongest = f, e
		}
	}
	if best.read == nil {
		return best, fmt.Errorf("the file seems to be in %s, which cannot be read: convert it to GraphML, or name its format with --format", best.Name)
	}
	return best, nil
}
