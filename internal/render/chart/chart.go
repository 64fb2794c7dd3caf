// Package chart draws figures that are fit for a paper. Callers say what the
// data are and nothing about looks: every figure is one column wide, has its
// legend above the data, and gives a method the same colour and marker as
// every other figure does; what is no method is black or grey. All text is plain text. Values that an axis cannot
// show (NaN, infinities, zero on a log axis) are left out of the drawing.
package chart

import "github.com/countercheck/countercheck/internal/render/table"

// Figure is a chart with its words.
type Figure struct {
	Name    string // stem of its files
	Title   string // shown above it on the page; the files leave it to the paper's caption
	Caption string
	Chart   Chart
	// Names has what people read in place of the name of a series, group, row or column. The figure's data keep that name.
	Names map[string]string
}

// Chart is one of Lines, Bars, Boxes, Matrix and Network.
type Chart interface {
	// methods lists the names that need a colour and a marker.
	methods() []string
	// data returns the numbers that the drawing shows.
	data() table.Table
	// extents says what each axis of values must show.
	extents() []extent
	layout(Palette) drawing
}

// Scale says how an axis places and labels values.
type Scale uint8

const (
	// Linear is the default.
	Linear Scale = iota
	// Log is for positive values.
	Log
	// Percent shows shares from 0 to 1 as percentages.
	Percent
	// SignedQError takes estimate/truth, and labels it as a q-error "over" or "under" 1.
	SignedQError
)

// Axis describes one axis. It covers the data, and also Min to Max where they differ.
type Axis struct {
	Label    string
	Scale    Scale
	Min, Max float64
	// Shared, if set, gives the axis the same range as all others of that name and scale among the figures of a palette.
	Shared string
}

// Lines plots series of points: trends, training curves, ROC and calibration curves, scatter plots.
type Lines struct {
	X, Y     Axis
	Series   []Series
	Marks    []Mark
	Diagonal bool   // draw y = x for reference
	Note     string // one short line under the chart
}

// Mark is a labelled vertical line.
type Mark struct {
	X     float64
	Label string
}

// Series is the points of one method, in the order in which they are joined.
type Series struct {
	Name string
	// Method chooses colour and marker, and defaults to Name. Set it to give,
	// say, a paper's numbers for a method the colour of ours.
	Method string
	Stroke Stroke
	Points []Point
}

// Stroke says how the points of a series are joined.
type Stroke uint8

// The strokes. Long series get markers on only a few points.
const (
	Solid Stroke = iota
	Dashed
	Steps
	Scatter // markers only
)

// Point is a measurement, with an interval for Y where Low < High.
type Point struct {
	X, Y      float64
	Low, High float64
	Estimated bool // drawn hollow; explain it in the chart's Note
	// Unanswered marks it with a double dagger, and draws an infinite Y at the top. Explain it too.
	Unanswered bool
}

// Bars plots a bar for each group and series, in order of first appearance.
type Bars struct {
	X    string // what the groups are
	Y    Axis
	Bars []Bar
	Note string
}

// Bar is a value.
type Bar struct {
	Group, Series string
	Value         float64
	Text          string // a few characters above the bar
}

// Boxes plots a distribution for each group and series, in order of first appearance:
// quartiles, whiskers to the 5th and 95th percentiles, and the values beyond them.
// A sample that is too small for that is drawn value by value.
type Boxes struct {
	X     string // what the groups are
	Y     Axis
	Boxes []Box
	Note  string
}

// Box is a sample.
type Box struct {
	Group, Series string
	Values        []float64
	Estimated     int // how many values rest on estimates; any marks the box with a dagger
	// Unanswered is how many more cases have no value. They rank beyond the top, or on a signed axis
	// beyond whichever end takes a quantile further out. Any marks the box with a double dagger.
	Unanswered int
	Incomplete bool // marks it so too
}

// Matrix writes factors of at least 1, such as q-errors, into a grid, and shades the large ones.
type Matrix struct {
	X, Y    string // what the columns and the rows are
	Columns []string
	Rows    []MatrixRow
	Note    string
}

// MatrixRow has a cell for each column.
type MatrixRow struct {
	Name  string
	Cells []MatrixCell
}

// MatrixCell is a value, or NaN, with the marks that a table would give it.
type MatrixCell struct {
	Value                          float64
	Estimated, Unanswered, Harmful bool
}

// Network draws a small graph.
type Network struct {
	Labels   []string // one a vertex
	Links    []Link
	Directed bool
	Added    bool // the links are changes to a larger graph, and are drawn heavier
}

// Link joins two positions in a network's Labels.
type Link struct {
	From, To int
	Label    string
	Removed  bool // drawn dashed
}
