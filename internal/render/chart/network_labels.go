package chart

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/countercheck/countercheck/internal/list"
)

const (
	linkLetters vg.Length = 5.5
	// A label that is wider would run into the vertices of a short link.
	widestOnLink vg.Length = 10
	keyRow       vg.Length = 7.5
	keyColumns             = 2
)

// linkLabels is what a network writes about its links.
type linkLabels struct {
	// beside has a text for each link. The first of parallel links speaks for all, since they share one line.
	beside []string
	// key explains the letters that stand for the labels, if any label is long.
	key []string
}

func (n Network) linkLabels() linkLabels {
	links := n.links()
	var labels []string
	for _, l := range links {
		if l.Label != "" {
			labels = list.Including(labels, l.Label)
		}
	}
	slices.Sort(labels)
	t, marks := linkLabels{beside: make([]string, len(links))}, labels
	if slices.ContainsFunc(labels, func(label string) bool { return textWidth(label, linkLetters) > widestOnLink }) {
		marks = nil
		for i, label := range labels {
			marks = append(marks, letter(i))
			t.key = append(t.key, letter(i)+": "+label)
		}
	}
	for _, l := range links {
		first := slices.IndexFunc(links, func(other Link) bool {
			return other.From == l.From && other.To == l.To || !n.Directed && other.From == l.To && other.To == l.From
		})
		if i := slices.Index(labels, l.Label); i >= 0 {
			t.beside[first] = strings.Join(list.Where([]string{t.beside[first], marks[i]}, func(s string) bool { return s != "" }), ",")
		}
	}
	return t
}

// letter counts a to z, and then a1 to z1 and so on.
func letter(i int) string {
	if i < 26 {
		return string(rune('a' + i))
	}
	return letter(i%26) + strconv.Itoa(i/26)
}

func (t linkLabels) keyHeight() vg.Length {
	return keyRow * vg.Length((len(t.key)+keyColumns-1)/keyColumns)
}

// drawKey fills the bottom of a drawing of the given width.
func (t linkLabels) drawKey(p pen, width vg.Length) {
	column := width / keyColumns
	for i, entry := range t.key {
		start := at(margin+column*vg.Length(i%keyColumns), t.keyHeight()-keyRow*(vg.Length(i/keyColumns)+0.5))
		p.text(shorten(entry, linkLetters, column-2*margin), ink, linkLetters, start, starting)
	}
}

// vertexLetters makes long labels smaller, so that ids stay whole and leave room for the links.
func (n Network) vertexLetters(radius vg.Length) vg.Length {
	letters, widest := min(labelSize, 1.15*radius), vg.Length(0)
	for _, label := range n.Labels {
		widest = max(widest, textWidth(label, letters))
	}
	return min(letters, max(linkLetters, letters*3*radius/cmp.Or(widest, 1)))
}
