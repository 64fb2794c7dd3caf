// Package page lays out what the studies report: as report.html with its figures and tables, and as
// terminal text. A study describes its share as a [Section] and knows no output format.
package page

import (
	"bytes"
	"cmp"
	"context"
	_ "embed"
	"fmt"
	"html/template"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/records"
	"github.com/countercheck/countercheck/internal/render/chart"
	"github.com/countercheck/countercheck/internal/render/table"
)

var (
	//go:embed page.html
	pageTemplate string
	//go:embed page.css
	pageStyle string
)

// page is what page.html shows. Building it names the files beside the page.
type page struct {
	Run                         records.Run
	Facts                       [][2]string
	Style                       template.CSS
	Warnings, Findings, Caveats []string
	Summary                     []pageTable // at most one
	Sections                    []pageSection
	RunParts                    []pagePart
	Records                     []string

	methods                          []string
	figures                          []*pageFigure
	files                            []records.File
	anchors, figureNames, tableNames namer
}

type pageSection struct {
	Title, Anchor string
	Details       []string
	Parts         []pagePart
}

type pagePart struct {
	Part
	Anchor               string
	Figures, MoreFigures []*pageFigure
	Tables, MoreTables   []pageTable
	Cards, MoreCards     []pageCard
}

type pageCard struct {
	Card
	Figures []*pageFigure
}

type pageFigure struct {
	chart.Figure
	chart.Rendering
	Stem string
}

// Inline returns the drawing without its XML prologue. The chart package has escaped all text in it.
func (f *pageFigure) Inline() template.HTML {
	_, drawing, _ := strings.Cut(string(f.SVG), "<svg")
	return template.HTML("<svg" + drawing)
}

type pageTable struct {
	Title, Note, Stem string
	Head              []pageCell
	Rows              []pageRow
	Total             int // rows, with those that only the files have
}

type pageRow struct {
	Cells []pageCell
	Opens bool // a new group of rows
}

type pageCell struct {
	Value, Interval, Class string
}

// Draw returns every file of the report except the stored records.
func Draw(ctx context.Context, r records.Run, perStudy []Section, jobs int) ([]records.File, error) {
	run := runFacts(r).section()
	p := &page{Run: r, Facts: runFacts(r).facts(), Style: template.CSS(pageStyle), Warnings: run.Findings,
		anchors: namer{"findings": true, "caveats": true, "reproduce": true}, figureNames: namer{}, tableNames: namer{}}
	recordNames := namer{}
	for _, s := range withRoomFor(run, perStudy) {
		p.Findings, p.Caveats, p.methods = append(p.Findings, s.Findings...), append(p.Caveats, s.Caveats...), append(p.methods, s.Methods...)
		if len(p.Summary) == 0 {
			p.Summary = p.addTables([]table.Table{s.Summary})
		}
		p.Sections = append(p.Sections, pageSection{s.Title, p.anchors.stem(s.Title), s.Details, list.Map(s.Parts, p.addPart)})
		if s.LargeRecords != nil {
			s.Records = append(s.Records, s.LargeRecords()...)
		}
		for _, t := range s.Records {
			name := "results/" + recordNames.stem(t.Name) + ".csv"
			p.Records, p.files = append(p.Records, name), append(p.files, file(name, t.CSV()))
		}
	}
	p.Caveats, p.RunParts = append(p.Caveats, run.Caveats...), list.Map(run.Parts, p.addPart)
	if err := p.renderFigures(ctx, jobs); err != nil {
		return nil, err
	}
	html, err := p.html()
	return append(p.files, file("report.html", html)), err
}

func file(path string, content []byte) records.File {
	return records.File{Path: path, Content: content}
}

func (p *page) html() ([]byte, error) {
	lines := func(s string) string { return strings.Join(list.Map(strings.Split(s, "\n"), table.Plain), "\n") }
	t, err := template.New("page").Funcs(template.FuncMap{"plain": table.Plain, "lines": lines, "counted": Counted, "prose": prose, "link": link}).Parse(pageTemplate)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = t.Execute(&out, p)
	return out.Bytes(), err
}

// link keeps any path a path below the page.
func link(path string) string { return (&url.URL{Path: "./" + path}).String() }

var marks = regexp.MustCompile("[" + table.Dagger + table.DoubleDagger + table.Harm + "]+")

// prose escapes text, and raises its marks.
func prose(s string) template.HTML {
	return template.HTML(marks.ReplaceAllString(template.HTMLEscapeString(table.Plain(s)), "<sup>$0</sup>"))
}

// HasResults reports whether any study has something to show.
func (p *page) HasResults() bool {
	return slices.ContainsFunc(p.Sections, func(s pageSection) bool { return len(s.Parts) > 0 })
}

// Uses reports whether a finding has a mark.
func (p *page) Uses(mark string) bool { return strings.Contains(strings.Join(p.Findings, ""), mark) }

func (p *page) addPart(x Part) pagePart {
	return pagePart{
		Part: x, Anchor: p.anchors.stem(x.Title), Figures: p.addFigures(x.Figures), MoreFigures: p.addFigures(x.MoreFigures),
		Tables: p.addTables(slices.Concat(x.Tables, x.PageTables)), MoreTables: p.addTables(slices.Concat(x.PrintedTables, x.MoreTables)),
		Cards: list.Map(x.Cards, p.addCard), MoreCards: list.Map(x.MoreCards, p.addCard),
	}
}

func (p *page) addCard(c Card) pageCard { return pageCard{c, p.addFigures(c.Figures)} }

func (p *page) addFigures(figures []chart.Figure) []*pageFigure {
	var added []*pageFigure
	for _, f := range figures {
		if f.Chart != nil {
			added = append(added, &pageFigure{Figure: f, Stem: "figures/" + p.figureNames.stem(f.Name)})
		}
	}
	p.figures = append(p.figures, added...)
	return added
}

func (p *page) renderFigures(ctx context.Context, jobs int) error {
	palette := chart.NewPalette(p.methods, list.Map(p.figures, func(f *pageFigure) chart.Figure { return f.Figure })...)
	var group errgroup.Group
	group.SetLimit(max(1, jobs))
	for _, f := range p.figures {
		group.Go(func() (err error) {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			if f.Rendering, err = f.Render(palette); err != nil {
				return fmt.Errorf("drawing %s: %w", f.Stem, err)
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	for _, f := range p.figures {
		p.files = append(p.files, file(f.Stem+".pdf", f.PDF), file(f.Stem+".svg", f.SVG), file(f.Stem+".png", f.PNG), file(f.Stem+".csv", f.CSV))
	}
	return nil
}

func (p *page) addTables(tables []table.Table) []pageTable {
	var added []pageTable
	for _, t := range tables {
		if len(t.Rows) > 0 {
			stem := "tables/" + p.tableNames.stem(t.Name)
			p.files = append(p.files, file(stem+".md", t.Markdown()), file(stem+".csv", t.CSV()), file(stem+".tex", t.LaTeX()))
			added = append(added, newPageTable(*t.Shown(), stem))
		}
	}
	return added
}

// newPageTable fades the leading text that a row shares with the one above, so that groups stand out.
func newPageTable(t table.Table, stem string) pageTable {
	const mostRows, longText = 200, 40
	view := pageTable{Title: t.Title, Note: t.Note, Stem: stem, Total: len(t.Rows)}
	for c, name := range t.Columns {
		view.Head = append(view.Head, pageCell{Value: name, Class: "text"})
		if t.Numeric(c) {
			view.Head[c].Class = "number"
		}
	}
	for r := range min(len(t.Rows), mostRows) {
		var row pageRow
		repeated := r > 0
		for c, cell := range t.Row(r) {
			shown := pageCell{cell.Value(), cell.Interval(), view.Head[c].Class}
			repeated = repeated && shown.Class == "text" && shown.Value == view.Rows[r-1].Cells[c].Value
			if repeated {
				shown.Class += " repeated"
			}
			if len(shown.Value) > longText {
				shown.Class += " long"
			}
			if strings.HasSuffix(shown.Value, table.Harm) {
				shown.Class += " harm"
			}
			row.Opens = row.Opens || c == 0 && r > 0 && !repeated
			row.Cells = append(row.Cells, shown)
		}
		view.Rows = append(view.Rows, row)
	}
	return view
}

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
