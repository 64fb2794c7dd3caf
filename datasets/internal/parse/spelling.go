package parse

import (
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// floatSpelling is how NumPy, pandas and printf write a whole number that was held as a float.
// Three zeros are left out, because "4.000" may be four thousand.
var floatSpelling = regexp.MustCompile(`^\d+\.(0{1,2}|0{4,})$|^\d\.(\d+)[eE]\+(\d+)$`)

func respelledNumber(text string) (number uint64, ok bool) {
	parts := floatSpelling.FindStringSubmatch(text)
	if parts == nil {
		return 0, false
	}
	value, err := strconv.ParseFloat(text, 64)
	exponent, _ := strconv.Atoi(parts[3])
	// With fewer digits than that, a spreadsheet has rounded the id away.
	return uint64(value), err == nil && value < 1<<53 && value == float64(uint64(value)) && exponent <= len(parts[2])
}

// mendRespelledIDs reads "2.0" as 2, if that makes every id of an edge list a whole number.
func (r *Reader) mendRespelledIDs(d *Draft) {
	if len(d.Vertices.names) == 0 {
		return
	}
	var mended VertexTable
	var handles []int32
	for _, key := range d.Vertices.Keys {
		if key >= textKey {
			var ok bool
			if key, ok = respelledNumber(d.Vertices.names[key-textKey]); !ok {
				return
			}
		}
		handles = append(handles, mended.HandleOfNumber(key))
	}
	r.Note(0, "ids such as %.40q were read as whole numbers", d.Vertices.names[0])
	for _, chunk := range d.Chunks {
		for i, e := range chunk {
			chunk[i].From, chunk[i].To = handles[d.Vertices.resolve(e.From)], handles[d.Vertices.resolve(e.To)]
		}
	}
	d.Vertices = mended
}

// noteOddIDs finds the traces of a footer, a missing value or a slip of the hand, which all make new vertices.
func (r *Reader) noteOddIDs(d *Draft, firstText int) {
	names := d.Vertices.names
	if len(names) > 0 && 2*len(names) < d.Vertices.Len() {
		r.Note(firstText, "most ids are whole numbers, but these are not and became vertices too: %s", Quoted(names))
		return
	}
	exists := func(id string) bool {
		_, known := d.Vertices.Find([]byte(id))
		return known
	}
	if a, b, found := lookAlikes(names, exists); found {
		r.Note(0, "the ids %+.40q and %+.40q look alike but are different vertices", a, b)
	}
}

func (r *Reader) noteOddLabels(d *Draft) {
	for i, labels := range []*Texts{&d.VertexLabels, &d.EdgeLabels} {
		if a, b, found := lookAlikes(labels.List, labels.Has); found {
			r.Note(0, "the "+[]string{"vertex", "edge"}[i]+" labels %+.40q and %+.40q look alike but are different labels", a, b)
		}
	}
}

// lookAlikes finds two texts that differ only in case, outer spaces, a final period, Unicode form or the spelling of a number.
func lookAlikes(texts []string, exists func(string) bool) (a, b string, found bool) {
	const mostCompared = 100_000
	spellings := map[string]string{}
	for _, text := range texts[:min(len(texts), mostCompared)] {
		if _, plainNumber := WholeNumber(text); plainNumber || text == "" {
			continue
		}
		plain := strings.ToLower(strings.TrimSuffix(strings.TrimSpace(norm.NFKC.String(text)), "."))
		other, seen := spellings[plain]
		if value, err := strconv.ParseFloat(plain, 64); err == nil && !seen {
			other = strconv.FormatFloat(value, 'f', -1, 64)
			seen = exists(other)
		}
		if seen && other != text {
			return other, text, true
		}
		spellings[plain] = text
	}
	return "", "", false
}
