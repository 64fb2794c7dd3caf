package config

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/countercheck/countercheck/graph"
)

type item struct {
	Size  int     `toml:"size"`
	Share float64 `toml:"share"`
}

type settings struct {
	Name      string          `toml:"name"`
	Seeds     []uint64        `toml:"seeds"`
	On        bool            `toml:"on"`
	Limit     time.Duration   `toml:"limit"`
	Semantics graph.Semantics `toml:"semantics"`
	Items     []item          `toml:"item"`
	Inner     *item           `toml:"inner"`
}

func decode(text string) (settings, error) {
	s := settings{Name: "default", Seeds: []uint64{1, 2, 3}}
	table, err := Parse("c.toml", text)
	if err == nil {
		err = table.Decode(&s)
	}
	return s, err
}

const valid = "seeds = [7]\non = true\nlimit = '2m'\nsemantics = 'homo'\n[[item]]\nsize = 1e3\n[[item]]\nshare = 1\n[inner]\nsize = 2\n"

func TestValuesAndDefaults(t *testing.T) {
	got, err := decode(valid)
	want := settings{"default", []uint64{7}, true, 2 * time.Minute, graph.Homo, []item{{1000, 0}, {0, 1}}, &item{2, 0}}
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Error(err, diff)
	}
}

func TestErrorsNameTheLineAndTheCause(t *testing.T) {
	for text, want := range map[string]string{
		"\n\nsedes = [\n1,\n2]\n":                            `c.toml, line 3: sedes: unknown key; did you mean "seeds"?`,
		"NAME = 'x'":                                         `c.toml, line 1: NAME: unknown key; did you mean "name"?`,
		"[[item]]\nsise = 1\n[[item]]\nsise = 2\n":           `c.toml, line 2: item.sise: unknown key; did you mean "size"?`,
		"[[item]]\nsize = 1\n[[item]]\n# size\nsize = 'a'\n": `c.toml, line 5: item.size: must be a whole number, not the text "a"`,
		"name = '''\non = 1\n'''\non = 1\n":                  "c.toml, line 4: on: must be true or false, not 1",
		"[item]\nsize = 1\n":                                 "c.toml, line 1: item: needs double brackets: [[item]]",
		"[[inner]]\n":                                        "c.toml, line 1: inner: must be a table, [inner], not a list of tables",
		"seeds = [-1]":                                       "c.toml, line 1: seeds: must be a whole number from 0, not -1",
		"seeds = 1":                                          "c.toml, line 1: seeds: must be a list in square brackets, not 1",
		"inner.share = nan":                                  "c.toml, line 1: inner.share: must be a finite number, not NaN",
		"inner.size = 1.5":                                   "c.toml, line 1: inner.size: must be a whole number, not 1.5",
		"limit = 5":                                          "c.toml, line 1: limit: must be text in quotes, not 5",
		"limit = '5'":                                        `c.toml, line 1: limit: "5" is not a time`,
		"name = 1":                                           "c.toml, line 1: name: must be text in quotes, not 1",
		"\nsemantics = 'iso'":                                `c.toml, line 2: semantics: unknown semantics "iso"`,
		"on = true\non = false":                              "c.toml, line 2: ",
		"a = " + strings.Repeat("[", 100_000):                "c.toml, line 1: lists, tables or keys are nested",
		strings.Repeat("a.", 100_000) + "a = 1":              "c.toml, line 1: lists, tables or keys are nested",
		strings.Repeat("\n", MaxBytes+1):                     "c.toml: a config may have at most",
	} {
		if _, err := decode(text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %s", text, err, want)
		}
	}
}

func TestLocateFindsTheKeyThatAMessageStartsWith(t *testing.T) {
	top, _ := Parse("c.toml", valid)
	inner, _ := top.Sub("inner")
	for message, want := range map[string]string{"size is odd": "c.toml, line 10: inner: size is odd", "too bad": "c.toml, line 9: inner: too bad"} {
		if err := top.Locate(inner.Locate(errors.New(message))); err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{valid, `"" = 1`, "item = [{size = 1}, 2]", "inner = {size = [[]]}", "name = 1979-05-27"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := decode(text); err != nil && !strings.HasPrefix(err.Error(), "c.toml") {
			t.Errorf("the error %q does not name the file", err)
		}
	})
}
