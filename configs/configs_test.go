package configs

import (
	"io/fs"
	"slices"
	"strings"
	"testing"
)

func TestEveryFileIsListedOnceAndEveryNameHasOne(t *testing.T) {
	var want []string
	for _, c := range All() {
		if !strings.HasPrefix(c.Text, "# ") || len(c.Shows) > 60 {
			t.Errorf("%s must start with a short comment, not %q", c.Name, c.Shows)
		}
		if aliases[c.Name] == "" {
			want = append(want, c.Name+".toml")
		}
	}
	slices.Sort(want)
	if got, _ := fs.Glob(files, "*"); !slices.Equal(got, want) {
		t.Errorf("the files are\n%v\nand the list has\n%v", got, want)
	}
}

func TestDataNamesTheSources(t *testing.T) {
	for name, want := range map[string][]string{
		"quickstart":          nil,
		"oracle":              {"yeast", "human", "wordnet", "dblp-benchmark"},
		"oracle-fig9-paper":   {"patents", "pokec"},
		"index-results-paper": {"mutagenicity"},
	} {
		if c, ok := Lookup(name); !ok || !slices.Equal(c.Data, want) {
			t.Errorf("%s needs %v, want %v", name, c.Data, want)
		}
	}
}
