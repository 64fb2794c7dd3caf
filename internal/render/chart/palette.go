package chart

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/countercheck/countercheck/internal/list"
)

// colours has one for each built-in counter and attack. The spare ones come first, and the neutral ones last.
var colours = []color.NRGBA{
	magenta: rgb(0xE0119D), navy: rgb(0x14145A), mint: rgb(0x4FD6A0), salmon: rgb(0xFF9580),
	blue: rgb(0x0066B8), orange: rgb(0xE66A00), green: rgb(0x009E73), violet: rgb(0x7B2FBE), gold: rgb(0xD9B800), crimson: rgb(0xC1121F),
	sky: rgb(0x56B4E9), pink: rgb(0xF08CC0), lime: rgb(0x7CB518), brown: rgb(0x66380F), cyan: rgb(0x00BCC4), wine: rgb(0x7A1750),
	forest: rgb(0x1E5B1E), lavender: rgb(0xB39DDB), olive: rgb(0x85801A), petrol: rgb(0x00606E), tan: rgb(0xC4A67C), slate: rgb(0x6672D8), mauve: rgb(0xA0616A),
	black: rgb(0x000000), charcoal: rgb(0x505050), grey: rgb(0x909090),
}

const (
	magenta = iota
	navy
	mint
	salmon
	blue
	orange
	green
	violet
	gold
	crimson
	sky
	pink
	lime
	brown
	cyan
	wine
	forest
	lavender
	olive
	petrol
	tan
	slate
	mauve
	black
	charcoal
	grey
)

var (
	ink   = rgb(0x1A1A1A)
	faint = rgb(0x666666)
	grid  = rgb(0xE4E4E4)
	band  = rgb(0xF5F5F5)
	white = rgb(0xFFFFFF)
)

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{uint8(hex >> 16), uint8(hex >> 8), uint8(hex), 255}
}

// tint mixes c with white; printers and PDF/A handle that better than transparency.
func tint(c color.NRGBA, strength float64) color.NRGBA {
	mix := func(v uint8) uint8 { return uint8(255 - strength*float64(255-v)) }
	return color.NRGBA{mix(c.R), mix(c.G), mix(c.B), 255}
}

// markers are outlines of about equal weight around the origin, the most distinct first.
var markers = [][]vg.Point{
	circle:     star(12, 1, 1, 0),
	diamond:    star(2, 1.3, 1.3, 0),
	up:         star(3, 1.4, 0.7, 0),
	square:     star(2, 1.25, 1.25, 45),
	down:       star(3, 1.4, 0.7, 180),
	pentagram:  star(5, 1.5, 0.65, 0),
	rightward:  star(3, 1.4, 0.7, 90),
	cross:      star(4, 1.5, 0.55, 45),
	leftward:   star(3, 1.4, 0.7, 270),
	plus:       star(4, 1.5, 0.55, 0),
	hexagram:   star(6, 1.4, 0.75, 0),
	threeSpoke: star(3, 1.5, 0.4, 0),
}

const (
	circle = iota
	diamond
	up
	square
	down
	pentagram
	rightward
	cross
	leftward
	plus
	hexagram
	threeSpoke
)

func star(points int, outer, inner, degrees float64) []vg.Point {
	outline := make([]vg.Point, 2*points)
	for i := range outline {
		radius := []float64{outer, inner}[i%2]
		sin, cos := math.Sincos(degrees*math.Pi/180 + math.Pi*float64(i)/float64(points))
		outline[i] = vg.Point{X: vg.Length(radius * sin), Y: vg.Length(radius * cos)}
	}
	return outline
}

type style struct{ hue, shape int }

func (s style) colour() color.NRGBA { return colours[s.hue] }
func (s style) marker() []vg.Point  { return markers[s.shape] }

// fixedStyles keeps the built-in methods alike across runs. Methods that can meet in a figure differ in colour and in marker,
// and no counter has the colour of an attack.
var fixedStyles = map[string]style{
	"none": {grey, circle}, "random": {sky, down}, "random-matched": {slate, rightward}, "hubs": {tan, cross},
	"gelling": {lime, up}, "nettack": {pink, square}, "topksub": {orange, diamond}, "greedy": {brown, pentagram},
	"random-remove": {olive, leftward}, "greedy-remove": {petrol, plus}, "random-mixed": {lavender, threeSpoke}, "adaptive": {crimson, hexagram},

	"lss": {blue, circle}, "graph-aware": {green, square}, "median": {gold, cross}, "independence": {mauve, down},
	"wanderjoin": {violet, up}, "sampler": {forest, diamond}, "neursc": {cyan, leftward}, "flowsc": {wine, rightward},

	"clean": {grey, circle}, "worst case": {black, diamond}, "worst with matches": {charcoal, up}, "with an emptied count": {black, threeSpoke},
	"training loss": {grey, square}, "validation loss": {charcoal, down}, "validation q-error": {black, up},

	"vf3": {grey, square}, "vf3-opt": {black, circle}, "vf3m-n": {green, up}, "vf3m-o": {blue, diamond}, "vf3m-d": {wine, pentagram},

	"auto": {orange, pentagram}, "relax": {grey, down}, "joint": {green, circle}, "lookahead": {blue, square}, "rwc": {pink, cross},
	"rwc-h": {violet, plus}, "probe": {gold, diamond}, "ie": {brown, up}, "rwd": {sky, leftward}, "rwd-w": {wine, rightward},
	"auto-sampled": {black, circle},

	"window": {sky, down}, "fallback": {green, up}, "paper": {blue, square}, "paths": {pink, cross}, "features": {violet, diamond}, "full": {orange, pentagram},

	"yeast": {navy, circle}, "human": {magenta, square}, "wordnet": {cyan, up},
}

// Palette is what figures that are shown together have in common: each method's colour and marker, and the range of each shared axis.
type Palette struct {
	styles map[string]style
	ranges map[sharedAxis]extent
	names  map[string]string // of the figure being drawn
}

type sharedAxis struct {
	name  string
	scale Scale
}

// NewPalette gives each method, while colours last, one that no other has, and after that one that no method beside it has.
// The leading methods choose first, in their order, so their colours do not depend on which of them are drawn.
func NewPalette(leading []string, figures ...Figure) Palette {
	p := Palette{styles: map[string]style{}, ranges: map[sharedAxis]extent{}}
	methods, beside := slices.Clone(leading), map[string][]string{}
	for _, f := range figures {
		own := f.Chart.methods()
		for _, method := range own {
			methods, beside[method] = list.Including(methods, method), append(beside[method], own...)
		}
		for _, e := range list.Where(f.Chart.extents(), func(e extent) bool { return e.Shared != "" }) {
			key := sharedAxis{e.Shared, e.Scale}
			p.ranges[key] = e.including(p.ranges[key])
		}
	}
	taken := map[int]bool{}
	for _, method := range methods {
		if s, ok := fixedStyles[method]; ok && (s.hue >= black || !taken[s.hue]) {
			p.styles[method], taken[s.hue] = s, true
		}
	}
	for _, method := range methods {
		if _, ok := p.styles[method]; !ok {
			p.styles[method] = p.leastAlike(beside[method])
		}
	}
	return p
}

func (p Palette) name(label string) string { return cmp.Or(p.names[label], label) }

func (p Palette) fit(e extent) ruler {
	return e.including(p.ranges[sharedAxis{e.Shared, e.Scale}]).fit()
}

func (p Palette) leastAlike(neighbours []string) style {
	hues, shapes := make([]int, len(colours)), make([]int, len(markers))
	for method, taken := range p.styles {
		hues[taken.hue]++
		if slices.Contains(neighbours, method) {
			hues[taken.hue] += len(p.styles)
			shapes[taken.shape]++
		}
	}
	return style{slices.Index(hues, slices.Min(hues[:black])), slices.Index(shapes, slices.Min(shapes))}
}
