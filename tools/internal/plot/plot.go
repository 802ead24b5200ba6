// Package plot draws the charts of the documentation as SVG.
package plot

import (
	"fmt"
	"html"
	"io"
	"math"
	"slices"
	"strings"
)

// A Chart is series of points over two axes.
type Chart struct {
	Title  string
	X, Y   Axis
	Series []Series
}

// A Series is points of one colour. It has a row in the legend if it has a name.
type Series struct {
	Name   string
	Points []Point
	// Line joins the points. Dashed does too, and leaves out their markers.
	Line, Dashed bool
}

// A Point may have a label, which is written beside it.
type Point struct {
	X, Y  float64
	Label string
}

// The layout, in pixels.
const (
	width, height = 840, 520
	left, right   = 72, width - 24
	top, bottom   = 72, height - 56
	letterWidth   = 6.6
	lineHeight    = 13
)

// palette is that of Okabe and Ito, whose colours the colour-blind can tell apart.
var palette = []string{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555"}

type box struct{ x, y, width, height float64 }

func (a box) overlaps(b box) bool {
	return a.x < b.x+b.width && b.x < a.x+a.width && a.y < b.y+b.height && b.y < a.y+a.height
}

type canvas struct {
	strings.Builder
	x, y  scale
	taken []box // markers and labels
}

// WriteSVG draws the chart.
func (c Chart) WriteSVG(w io.Writer) (err error) {
	var xs, ys []float64
	for _, series := range c.Series {
		for _, p := range series.Points {
			xs, ys = append(xs, p.X), append(ys, p.Y)
		}
	}
	var v canvas
	if v.x, err = newScale(c.X, xs, left, right); err != nil {
		return err
	}
	if v.y, err = newScale(c.Y, ys, bottom, top); err != nil {
		return err
	}
	fmt.Fprintf(&v, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" `+
		`font-family="sans-serif" font-size="12">`+"\n"+`<rect width="100%%" height="100%%" fill="white"/>`+"\n", width, height)
	v.text(left, 22, `font-size="15" font-weight="bold"`, c.Title)
	v.drawAxes()
	v.drawLegend(c.Series)
	for i, series := range c.Series {
		v.drawSeries(series, palette[i%len(palette)])
	}
	for i, series := range c.Series {
		for _, p := range series.Points {
			v.drawLabel(p, palette[i%len(palette)])
		}
	}
	_, err = io.WriteString(w, v.String()+"</svg>\n")
	return err
}

func (v *canvas) text(x, y float64, attributes, text string) {
	fmt.Fprintf(v, `<text x="%.1f" y="%.1f" %s>%s</text>`+"\n", x, y, attributes, html.EscapeString(text))
}

func (v *canvas) line(colour string, dashed bool, coordinates ...float64) {
	dashes := ""
	if dashed {
		dashes = ` stroke-dasharray="6 4"`
	}
	points := strings.Trim(fmt.Sprintf("%.1f", coordinates), "[]")
	fmt.Fprintf(v, `<polyline points="%s" fill="none" stroke="%s" stroke-width="1.5"%s/>`+"\n", points, colour, dashes)
}

func (v *canvas) marker(x, y float64, colour string) {
	fmt.Fprintf(v, `<circle cx="%.1f" cy="%.1f" r="3.5" fill="%s"/>`+"\n", x, y, colour)
	v.taken = append(v.taken, box{x - 4, y - 4, 8, 8})
}

func (v *canvas) drawAxes() {
	const grid = "#e8e8e8"
	for _, tick := range v.x.ticks() {
		v.line(grid, false, v.x.pixel(tick), top, v.x.pixel(tick), bottom)
		v.text(v.x.pixel(tick), bottom+18, `text-anchor="middle"`, formatTick(tick))
	}
	for _, tick := range v.y.ticks() {
		v.line(grid, false, left, v.y.pixel(tick), right, v.y.pixel(tick))
		v.text(left-8, v.y.pixel(tick)+4, `text-anchor="end"`, formatTick(tick))
	}
	v.line("#555555", false, left, top, left, bottom, right, bottom)
	v.text((left+right)/2, height-14, `text-anchor="middle"`, v.x.Label)
	v.text(-(top+bottom)/2, 18, `text-anchor="middle" transform="rotate(-90)"`, v.y.Label)
}

func (v *canvas) drawLegend(all []Series) {
	x, y := float64(left), 40.0
	for i, series := range all {
		if series.Name == "" {
			continue
		}
		room := 44 + letterWidth*float64(len([]rune(series.Name)))
		if x+room > width {
			x, y = left, y+lineHeight+2
		}
		if colour := palette[i%len(palette)]; series.Line || series.Dashed {
			v.line(colour, series.Dashed, x, y, x+18, y)
		} else {
			v.marker(x+12, y, colour)
		}
		v.text(x+24, y+4, `fill="#222222"`, series.Name)
		x += room
	}
}

func (v *canvas) drawSeries(series Series, colour string) {
	var coordinates []float64
	for _, p := range series.Points {
		coordinates = append(coordinates, v.x.pixel(p.X), v.y.pixel(p.Y))
		if !series.Dashed {
			v.marker(v.x.pixel(p.X), v.y.pixel(p.Y), colour)
		}
	}
	if series.Line || series.Dashed {
		v.line(colour, series.Dashed, coordinates...)
	}
}

// drawLabel puts a point's label in the nearest free place.
func (v *canvas) drawLabel(p Point, colour string) {
	if p.Label == "" {
		return
	}
	x, y, room := v.x.pixel(p.X), v.y.pixel(p.Y), letterWidth*float64(len([]rune(p.Label)))
	for step := 0; ; step++ {
		rise := math.Ceil(float64(step)/2) * lineHeight / 2 * float64(1-step%2*2) // 0, up, down, further up...
		for _, start := range []float64{x + 7, x - 7 - room} {
			place := box{start, y + rise - lineHeight/2, room, lineHeight}
			if outside := start < left || start+room > width; outside && step < 20 || slices.ContainsFunc(v.taken, place.overlaps) {
				continue
			}
			v.taken = append(v.taken, place)
			if start > x {
				v.text(start, y+rise+4, `fill="`+colour+`"`, p.Label)
			} else {
				v.text(start+room, y+rise+4, `text-anchor="end" fill="`+colour+`"`, p.Label)
			}
			return
		}
	}
}
