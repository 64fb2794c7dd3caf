package page

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"
)

// namer hands out stems of file names that are safe on every system and distinct, even where case is ignored.
type namer map[string]bool

var (
	unsafeRun  = regexp.MustCompile(`[^a-z0-9_]+`)
	deviceName = regexp.MustCompile(`^(con|prn|aux|nul|com\d|lpt\d)$`) // Windows
)

func (taken namer) stem(name string) string {
	const longest = 120
	safe := unsafeRun.ReplaceAllString(strings.ToLower(name), "-")
	safe = cmp.Or(strings.Trim(safe[:min(len(safe), longest)], "-"), "unnamed")
	stem := safe
	for n := 2; taken[stem] || deviceName.MatchString(stem); n++ {
		stem = safe + "-" + strconv.Itoa(n)
	}
	taken[stem] = true
	return stem
}

// NameOf joins words into the name of a table or a figure.
func NameOf(words ...string) string { return strings.Join(words, "-") }
