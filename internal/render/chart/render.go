package chart

import (
	"bytes"
	"errors"
	"image/png"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/countercheck/countercheck/internal/files/safefile"
)

// Rendering is a figure in all its formats.
type Rendering struct {
	PDF, SVG, PNG, CSV []byte
	Wide               bool // it takes two columns
}

// Save writes the figure as STEM.pdf, .svg and .png, with its data as STEM.csv.
func (f Figure) Save(stem string) error {
	r, err := f.Render(NewPalette(nil, f))
	if err != nil {
		return err
	}
	return errors.Join(safefile.WriteBytes(stem+".pdf", r.PDF), safefile.WriteBytes(stem+".svg", r.SVG),
		safefile.WriteBytes(stem+".png", r.PNG), safefile.WriteBytes(stem+".csv", r.CSV))
}

// Render draws the figure with a palette that was made for it, perhaps among others.
func (f Figure) Render(palette Palette) (Rendering, error) {
	palette.names = f.Names
	d := f.Chart.layout(palette)
	pdf, pdfErr := d.pdf()
	svg, svgErr := d.svg()
	picture, pngErr := d.png()
	data := f.Chart.data()
	return Rendering{pdf, svg, picture, data.CSV(), d.width > columnWidth}, errors.Join(pdfErr, svgErr, pngErr)
}

func (d drawing) pdf() ([]byte, error) {
	var out bytes.Buffer
	canvas := vgpdf.New(d.width, d.height)
	d.paint(pen{outlinedText{canvas}})
	_, err := canvas.WriteTo(&out)
	return out.Bytes(), err
}

// svg also names the fonts with the same metrics that macOS and Windows have.
func (d drawing) svg() ([]byte, error) {
	var out bytes.Buffer
	canvas := vgsvg.New(d.width, d.height)
	pen{canvas}.rectangle(white, nil, vg.Point{}, at(d.width, d.height))
	d.paint(pen{canvas})
	_, err := canvas.WriteTo(&out)
	return bytes.ReplaceAll(out.Bytes(), []byte(`style="font-family:Liberation Sans;font-variant:normal;font-weight:normal;font-style:normal;`),
		[]byte(`style="font-family:'Liberation Sans',Arial,Helvetica,sans-serif;`)), err
}

func (d drawing) png() ([]byte, error) {
	var out bytes.Buffer
	canvas := vgimg.NewWith(vgimg.UseWH(d.width, d.height), vgimg.UseDPI(300))
	d.paint(pen{outlinedText{canvas}})
	err := (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&out, canvas.Image())
	return out.Bytes(), err
}

// outlinedText draws text as shapes. The PDF canvas would garble everything
// outside Windows-1252 and embed a whole font; the raster canvas blurs turned text.
type outlinedText struct{ vg.Canvas }

func (c outlinedText) FillString(f font.Face, origin vg.Point, text string) {
	var buffer sfnt.Buffer
	var outline vg.Path
	em := fixed.I(int(f.Face.UnitsPerEm()))
	point := func(p fixed.Point26_6) vg.Point {
		return origin.Add(at(vg.Length(p.X), -vg.Length(p.Y)).Scale(f.Font.Size / vg.Length(em)))
	}
	previous := ""
	for _, r := range text {
		origin.X += f.Width(previous+string(r)) - f.Width(string(r)) // with the pair's kerning
		previous = string(r)
		glyph, _ := f.Face.GlyphIndex(&buffer, r) // on failure, the box for a missing glyph
		segments, _ := f.Face.LoadGlyph(&buffer, glyph, em, nil)
		var last vg.Point
		for _, s := range segments {
			next := point(s.Args[0])
			switch s.Op {
			case sfnt.SegmentOpMoveTo:
				outline.Move(next)
			case sfnt.SegmentOpLineTo:
				outline.Line(next)
			default: // TrueType has only quadratic curves, and PDF only cubic ones
				control := next.Scale(2.0 / 3)
				next = point(s.Args[1])
				outline.CubeTo(last.Scale(1.0/3).Add(control), next.Scale(1.0/3).Add(control), next)
			}
			last = next
		}
	}
	if len(outline) > 0 {
		c.Fill(outline)
	}
}
