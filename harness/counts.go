package harness

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/countercheck/countercheck/graph"
	"github.com/countercheck/countercheck/internal/files/textfile"
)

// readCounts returns the counts that a table gives for the queries. With no path there are none.
func readCounts(ctx context.Context, path string, queries []*graph.Pattern, o Options) (map[string]*big.Int, error) {
	if path == "" {
		return nil, nil
	}
	t, err := textfile.ReadTable(ctx, path, "query", "count")
	if err != nil {
		return nil, err
	}
	numbers, err := t.Numbers(t.Column("count"), false)
	if err != nil {
		return nil, err
	}
	all := map[string]*big.Int{}
	var blank, cut []int
	for i, row := range t.Rows {
		if textfile.IsMissing(numbers[i]) || strings.EqualFold(numbers[i], "nan") {
			blank = append(blank, row.Line)
			continue
		}
		name := row.Cells[t.Column("query")]
		count, err := exactCount(numbers[i])
		switch place := textfile.Place(t.Name, row.Line); {
		case err != nil:
			return nil, fmt.Errorf("%s: the count is %.40q; %w", place, row.Cells[t.Column("count")], err)
		case all[name] != nil:
			return nil, fmt.Errorf("%s: %s is listed twice", place, name)
		}
		if all[name] = count; cutBySpreadsheet.MatchString(numbers[i]) {
			cut = append(cut, row.Line)
		}
	}
	if blank != nil {
		o.noticef("%s: rows without a count were left out, %d in all", textfile.Place(t.Name, blank[0]), len(blank))
	}
	if cut != nil {
		o.noticef("%s: the count has only zeros after its 15th digit, so a spreadsheet may have rounded it; it was taken as exact", textfile.Place(t.Name, cut[0]))
	}
	known := map[string]*big.Int{}
	for _, p := range queries {
		if all[p.Name()] != nil {
			known[p.Name()] = all[p.Name()]
		}
	}
	if unknown := len(all) - len(known); unknown > 0 {
		o.noticef("%d of the rows of %s name no query; a query's name is like %s", unknown, t.Name, queries[0].Name())
	}
	return known, nil
}

var (
	countSpelling    = regexp.MustCompile(`^\+?(\d+)(\.(\d*))?([eE]([-+]?\d{1,3}))?$`)
	cutBySpreadsheet = regexp.MustCompile(`^[1-9]\d{14}0+(\.0*)?$`)
)

// exactCount reads a count in digits, or as a float that shows itself to be exact: 96.0 and 9.600000e+01, but not 9.6e+01.
func exactCount(text string) (*big.Int, error) {
	parts := countSpelling.FindStringSubmatch(text)
	value, ok := new(big.Rat), parts != nil && len(text) < 1000
	if ok {
		_, ok = value.SetString(text)
	}
	if !ok || !value.IsInt() || value.Num().BitLen() > math.Ilogb(math.MaxFloat64) {
		return nil, errors.New("it must be a whole number from 0 and below 10^307")
	}
	exponent, _ := strconv.Atoi(parts[5])
	if isFloat := parts[2]+parts[4] != ""; isFloat && value.Num().BitLen() > 53 || parts[4] != "" && len(parts[3]) <= exponent && value.Sign() > 0 {
		return nil, errors.New("it may have been rounded: write all its digits, or leave the cell empty to have the query counted")
	}
	return value.Num(), nil
}
