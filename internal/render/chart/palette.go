package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

// The first eight colours follow Okabe and Ito, with grey for their yellow; the rest are Paul Tol's.
var colours = []color.NRGBA{
	blue: rgb(0x0072B2), vermilion: rgb(0xD55E00), green: rgb(0x009E73), pink: rgb(0xCC79A7), orange: rgb(0xE69F00), sky: rgb(0x56B4E9),
	black: rgb(0x000000), grey: rgb(0x858585), wine: rgb(0x882255), olive: rgb(0x999933), indigo: rgb(0x332288),
	purple: rgb(0xAA4499), rose: rgb(0xCC6677), teal: rgb(0x44AA99),
}

const (
	blue = iota
	vermilion
	green
	pink
	orange
	sky
	black
	grey
	wine
	olive
	indigo
	purple
	rose
	teal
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

// fixedStyles keeps the built-in methods alike across runs. Methods that can meet in a figure differ in colour and in marker.
var fixedStyles = map[string]style{
	"none": {grey, circle}, "random": {sky, down}, "random-matched": {blue, rightward}, "hubs": {orange, cross},
	"gelling": {green, up}, "nettack": {pink, square}, "topksub": {vermilion, diamond}, "greedy": {black, pentagram},
	"random-remove": {olive, leftward}, "greedy-remove": {indigo, plus}, "random-mixed": {purple, threeSpoke}, "adaptive": {wine, hexagram},

	"clean": {grey, circle}, "worst case": {wine, diamond}, "worst with matches": {indigo, up}, "with an emptied count": {orange, down},

	"lss": {blue, circle}, "graph-aware": {vermilion, square}, "median": {grey, cross},
	"independence": {pink, down}, "wanderjoin": {orange, up}, "sampler": {green, diamond},
	"lss-prone": {sky, pentagram}, "graph-aware-hardened": {black, rightward}, "neursc": {olive, leftward}, "flowsc": {indigo, plus},

	"vf3": {grey, square}, "vf3-opt": {black, circle}, "vf3m-n": {green, up}, "vf3m-o": {blue, diamond}, "vf3m-d": {vermilion, pentagram},

	"auto": {vermilion, pentagram}, "relax": {grey, down}, "joint": {green, circle}, "lookahead": {blue, square}, "rwc": {pink, cross},
	"rwc-h": {indigo, plus}, "probe": {orange, diamond}, "ie": {black, up}, "rwd": {sky, leftward}, "rwd-w": {wine, rightward},
	"auto-sampled": {black, circle},

	"window": {sky, down}, "fallback": {green, up}, "paper": {blue, square}, "paths": {pink, cross}, "features": {orange, diamond}, "full": {vermilion, pentagram},

	"yeast": {blue, circle}, "human": {vermilion, square}, "wordnet": {green, up},
}

// Palette gives each method its colour and marker.
type Palette struct{ styles map[string]style }

// NewPalette styles the methods of figures that are shown together. Every
// method gets a pair of its own and, while colours last, a colour that no
// method beside it has.
func NewPalette(figures ...Figure) Palette {
	p := Palette{map[string]style{}}
	var open []string
	beside := map[string][]string{}
	for _, f := range figures {
		methods := f.Chart.methods()
		for _, method := range methods {
			beside[method] = append(beside[method], methods...)
			if s, ok := fixedStyles[method]; ok {
				p.styles[method] = s
			} else if !slices.Contains(open, method) {
				open = append(open, method)
			}
		}
	}
	for _, method := range open {
		p.styles[method] = p.leastAlike(beside[method])
	}
	return p
}

func (p Palette) leastAlike(neighbours []string) style {
	hues, shapes, pairs := make([]int, len(colours)), make([]int, len(markers)), map[style]int{}
	for method, taken := range p.styles {
		pairs[taken]++
		if slices.Contains(neighbours, method) {
			hues[taken.hue]++
			shapes[taken.shape]++
		}
	}
	best, fewest := style{}, math.MaxInt
	for hue := range colours {
		for shape := range markers {
			if clashes := 4*hues[hue] + 2*shapes[shape] + pairs[style{hue, shape}]; clashes < fewest {
				best, fewest = style{hue, shape}, clashes
			}
		}
	}
	return best
}
