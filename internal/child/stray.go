package child

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
)

// NonFinite matches what Python's json module writes for such numbers, though JSON has no word for them.
var NonFinite = regexp.MustCompile(`NaN|-?Infinity`)

// Form is the fields that an answer may have. It always has the first; with none, it is an empty object.
// The form only tells which stray line has swallowed an answer, and no answer is held to it.
type Form []string

// endsLine reports whether an answer of this form follows other text on the line.
func (f Form) endsLine(line []byte) bool {
	if len(f) == 0 {
		return bytes.HasSuffix(line, []byte("{}"))
	}
	line = NonFinite.ReplaceAll(line, []byte("null"))
	// The limit keeps a long line of braces from taking quadratic time.
	for range 20 {
		start := bytes.Index(line, []byte(`{"`))
		if start < 0 {
			return false
		}
		var fields map[string]json.RawMessage
		if json.Unmarshal(line[start:], &fields) == nil {
			foreign := func(name string) bool { return !slices.Contains(f, name) }
			return fields[f[0]] != nil && !slices.ContainsFunc(slices.Collect(maps.Keys(fields)), foreign)
		}
		line = line[start+1:]
	}
	return false
}

// startsLikeJSON leaves out Python's way of printing a dict.
func startsLikeJSON(line []byte) bool {
	rest, isObject := bytes.CutPrefix(line, []byte("{"))
	return isObject && !bytes.HasPrefix(rest, []byte("'"))
}

// answersStart tells the first answer from what libraries print while they are imported, before the program can stop them.
func answersStart(line []byte) bool {
	var fields map[string]json.RawMessage
	var known struct {
		Protocol *float64
		Error    string
	}
	return json.Unmarshal(line, &fields) == nil && json.Unmarshal(line, &known) == nil &&
		(len(fields) == 0 || known.Protocol != nil || known.Error != "")
}

func excerpt(line []byte) string {
	if len(line) == 0 {
		return ""
	}
	return fmt.Sprintf("%.200q", line)
}
