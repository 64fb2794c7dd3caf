package offline

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func readText(t *testing.T, text string) ([]Row, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "s.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return ReadRows(t.Context(), path, "", t.Logf)
}

func TestNumbersAreReadOrRefusedButNeverGuessed(t *testing.T) {
	for text, want := range map[string]string{
		"query,estimate\na,1.234\nb,1E3\n":                         "1.234 1000",
		"\ufeffMy model\r\n\r\nQuery;Estimate\r\na;1,234\r\nb;2,5": "1.234 2.5",
		"query;estimate\na;1.234\nb;0.5\n":                         "1.234 0.5",
		"query\testimate\na\t\nb\tNA\n":                            "blank blank",
		"query,estimate\na,NaN\nb,-1\nc,1e999\n":                   "failed failed failed",
		"query;estimate\na;7\nb;1,234\n":                           `s.csv, line 3: the estimate "1,234" may hold`,
		"query;estimate\na;1.234\n":                                `s.csv, line 2: the estimate "1.234" may hold`,
		"query;estimate\na;1.234,5\n":                              "1234.5",
		"query,estimate\na,\"1,234.5\"\nb,\"1,234\"\n":             "1234.5 1234",
		"query;estimate\na;1.234\nb;1 234,5\nc;1,5E+03\n":          "1234 1234.5 1500",
		"query;estimate\na;1.5\nb;2,5\n":                           `line 3: the estimate "2,5" has a decimal comma`,
		"query;estimate\na;1,23,4\n":                               `line 2: the estimate "1,23,4" is not a number`,
		"query,estimate\na,\"1,234,567\"\n":                        "1.234567e+06",
		"query,estimate\na,12,5\n":                                 "s.csv, line 2: the row has 3 cells",
		"query,estimate,mode\na,1,thawed\n":                        "s.csv, line 2: the mode is",
		"query,count\na,1\n":                                       "lacks estimate",
	} {
		rows, err := readText(t, text)
		var values []string
		for _, row := range rows {
			switch {
			case row.Blank:
				values = append(values, "blank")
			case row.Failure != "":
				values = append(values, "failed")
			default:
				values = append(values, fmt.Sprint(row.Value))
			}
		}
		if got := strings.Join(values, " "); got != want && (err == nil || !strings.Contains(err.Error(), want)) {
			t.Errorf("%q: got %s, %v; want %s", text, got, err, want)
		}
	}
}

func TestFileNamesAreSafeAndDistinct(t *testing.T) {
	names := fileNames{}
	var got []string
	for _, text := range []string{"../../x", `..\..\X`, "", "con", "q#1", "q_1"} {
		got = append(got, names.next(text))
	}
	if want := "_x _X_2 _ con_ q_1 q_1_2"; strings.Join(got, " ") != want {
		t.Errorf("got %v, want %s", got, want)
	}
}

func FuzzReadRows(f *testing.F) {
	f.Add("query,estimate,seed\na,1.5,1.0\n")
	f.Add("Query;Estimate\n\"a\";1,5\nb;-inf")
	f.Fuzz(func(t *testing.T, text string) {
		rows, _ := readText(t, text)
		for _, row := range rows {
			if !(row.Value >= 0 && row.Value-row.Value == 0) {
				t.Errorf("accepted the estimate %v", row.Value)
			}
		}
	})
}
