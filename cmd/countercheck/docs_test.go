package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const (
	projectRoot = "../.."
	resultsPage = "docs/results.md"
)

// page is a Markdown file, with its fenced blocks apart from its prose.
type page struct {
	name   string // from the project's root
	prose  string
	blocks []block
}

type block struct{ language, text string }

var (
	fence     = regexp.MustCompile("(?ms)^ *```(\\w*)\n(.*?)^ *```$")
	codeSpan  = regexp.MustCompile("`([^`]+)`")
	link      = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	heading   = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInSlug = regexp.MustCompile(`[^\p{L}\p{N}_ -]`)
)

func readPage(t *testing.T, name string) page {
	t.Helper()
	text := strings.ReplaceAll(readText(t, filepath.Join(projectRoot, name)), "\r\n", "\n")
	p := page{name: name, prose: fence.ReplaceAllString(text, "")}
	for _, match := range fence.FindAllStringSubmatch(text, -1) {
		p.blocks = append(p.blocks, block{match[1], match[2]})
	}
	return p
}

func readText(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// manual returns the README, then the pages under docs.
func manual(t *testing.T) []page {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(projectRoot, "docs", "*.md"))
	if len(paths) == 0 {
		t.Fatal("there are no pages under docs")
	}
	pages := []page{readPage(t, "README.md")}
	for _, path := range paths {
		pages = append(pages, readPage(t, "docs/"+filepath.Base(path)))
	}
	return pages
}

// anchors are those that GitHub gives the headings.
func (p page) anchors() []string {
	var anchors []string
	for _, match := range heading.FindAllStringSubmatch(p.prose, -1) {
		anchors = append(anchors, strings.ReplaceAll(notInSlug.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-"))
	}
	return anchors
}

func TestDocsLinksLeadSomewhere(t *testing.T) {
	for _, p := range manual(t) {
		for _, match := range link.FindAllStringSubmatch(codeSpan.ReplaceAllString(p.prose, ""), -1) {
			if strings.Contains(match[1], "://") {
				continue
			}
			file, anchor, _ := strings.Cut(match[1], "#")
			target := p.name
			if file != "" {
				target = filepath.Join(filepath.Dir(p.name), file)
			}
			if _, err := os.Stat(filepath.Join(projectRoot, target)); err != nil {
				t.Errorf("%s links to %s, which does not exist", p.name, match[1])
			} else if anchor != "" && !slices.Contains(readPage(t, target).anchors(), anchor) {
				t.Errorf("%s links to %s, but that page has no such heading", p.name, match[1])
			}
		}
	}
}

func TestDocsAreAllLinkedFromTheReadme(t *testing.T) {
	pages := manual(t)
	for _, p := range pages[1:] {
		if !strings.Contains(pages[0].prose, "]("+p.name+")") {
			t.Errorf("README.md has no link to %s", p.name)
		}
	}
}

// The page of results is for looking up, and grows with what is measured.
func TestDocsStayShort(t *testing.T) {
	const limit = 22_000
	words := 0
	for _, p := range manual(t) {
		if p.name != resultsPage {
			words += len(strings.Fields(readText(t, filepath.Join(projectRoot, p.name))))
		}
	}
	if words > limit {
		t.Errorf("the manual has %d words beside %s; the limit is %d", words, resultsPage, limit)
	}
}

// Each page is followed from top to bottom in a folder of its own.
func TestDocsCommandsAndConfigsWork(t *testing.T) {
	files := newFixtures(t)
	for _, p := range manual(t) {
		t.Run(filepath.Base(p.name), func(t *testing.T) {
			t.Parallel()
			r := newReader(t, files)
			for _, b := range p.blocks {
				switch b.language {
				case "sh":
					r.follow(b.text)
				case "toml":
					r.load(b.text)
				case "console":
					r.replay(p.name, b.text)
				case "bash", "shell", "":
					if regexp.MustCompile(`(?m)^(\$ )?(countercheck|make|go) `).MatchString(b.text) {
						t.Errorf("mark this block as sh or console, so that it is tested:\n%s", b.text)
					}
				}
			}
		})
	}
}

// A command in a sentence or a table may leave out what it requires, but what it names must exist.
func TestDocsMentionOnlyRealCommands(t *testing.T) {
	for _, p := range manual(t) {
		t.Run(filepath.Base(p.name), func(t *testing.T) {
			for _, match := range codeSpan.FindAllStringSubmatch(p.prose, -1) {
				words := shellWords(match[1])
				if len(words) < 2 {
					continue
				}
				switch words[0] {
				case "countercheck":
					if _, err := parse(words[1:]); err != nil {
						t.Errorf("%s: %v", match[0], err)
					}
				case "make":
					checkTargets(t, words[1:])
				case "go":
					checkPackages(t, words[1:])
				}
			}
		})
	}
}
