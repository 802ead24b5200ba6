package plot

import (
	"bytes"
	"encoding/xml"
	"io"
	"math"
	"strings"
	"testing"
)

func TestTicks(t *testing.T) {
	for want, c := range map[string]struct {
		log    bool
		values []float64
	}{
		"0 0.2 0.4 0.6 0.8 1":    {false, []float64{0, 1}},
		"1 2 5 10 20 50 100":     {true, []float64{1, 100}},
		"100 1k 10k 100k 1M 10M": {true, []float64{100, 1e7}},
	} {
		s, err := newScale(Axis{Log: c.log}, c.values, 0, 1)
		var ticks []string
		for _, tick := range s.ticks() {
			ticks = append(ticks, formatTick(tick))
		}
		if got := strings.Join(ticks, " "); err != nil || got != want {
			t.Errorf("got %s (%v), want %s", got, err, want)
		}
	}
}

func TestPointsAndLabelsAreInPlace(t *testing.T) {
	points := []Point{{1, 0, "<a>"}, {10, 1, "b"}, {10, 1, "c"}, {100, 2, "d"}}
	var out bytes.Buffer
	if err := (Chart{X: Axis{Log: true}, Series: []Series{{Points: points}}}).WriteSVG(&out); err != nil {
		t.Fatal(err)
	}
	var svg struct {
		Circles []struct {
			X float64 `xml:"cx,attr"`
			Y float64 `xml:"cy,attr"`
		} `xml:"circle"`
		Texts []struct {
			X    float64 `xml:"x,attr"`
			Text string  `xml:",chardata"`
		} `xml:"text"`
	}
	if err := xml.Unmarshal(out.Bytes(), &svg); err != nil {
		t.Fatal(err)
	}
	if c := svg.Circles; c[1].X != (left+right)/2 || c[1].Y != (top+bottom)/2 || c[0].X >= c[1].X || c[0].Y <= c[1].Y {
		t.Errorf("the markers are at %v", c)
	}
	if labels := svg.Texts[len(svg.Texts)-len(points):]; labels[0].Text != "<a>" || labels[1].X == labels[2].X {
		t.Errorf("the labels are %v", labels)
	}
}

func TestRefusesWhatItCannotDraw(t *testing.T) {
	for _, points := range [][]Point{nil, {{X: 0, Y: 1}}, {{X: 1, Y: math.NaN()}}} {
		if (Chart{X: Axis{Log: true}, Series: []Series{{Points: points}}}).WriteSVG(io.Discard) == nil {
			t.Errorf("%v is drawn", points)
		}
	}
}
