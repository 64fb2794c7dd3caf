package page

import (
	"strings"

	"github.com/countercheck/countercheck/internal/render/table"
)

// Counted writes "1 query" or "1,200 queries".
func Counted(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return table.Int(n).Value() + " " + many
}

// Listed writes "a, b and c".
func Listed(items []string) string {
	if last := len(items) - 1; last > 0 {
		return strings.Join(items[:last], ", ") + " and " + items[last]
	}
	return strings.Join(items, "")
}

// Excerpt keeps both ends of a long error: the start says what failed, and the end usually why.
func Excerpt(message string) string {
	const keep = 120
	runes := []rune(strings.Join(strings.Fields(message), " "))
	if len(runes) <= 2*keep+3 {
		return string(runes)
	}
	return string(runes[:keep]) + " … " + string(runes[len(runes)-keep:])
}

// SentenceOver puts a list of results into a sentence, if there are any.
func SentenceOver(results []string, opening, ending string) []string {
	if len(results) == 0 {
		return nil
	}
	return []string{opening + " " + Listed(results) + ending}
}

// EnoughQueries is the sample below which the report warns.
const EnoughQueries = 20

// NameOf joins words into the name of a table or a figure.
func NameOf(words ...string) string { return strings.Join(words, "-") }
