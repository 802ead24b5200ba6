package plot

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
)

// An Axis spans the values of all the points.
type Axis struct {
	Label string
	Log   bool
}

// A scale maps an axis to pixels.
type scale struct {
	Axis
	low, high  float64 // on a log axis, logarithms
	start, end float64 // their pixels
}

func newScale(axis Axis, values []float64, start, end float64) (scale, error) {
	if len(values) == 0 {
		return scale{}, errors.New("the chart has no points")
	}
	s := scale{Axis: axis, start: start, end: end}
	low, high := s.position(slices.Min(values)), s.position(slices.Max(values))
	if span := high - low; math.IsNaN(span) || math.IsInf(span, 0) {
		return scale{}, fmt.Errorf("the axis %q cannot show %g to %g", axis.Label, slices.Min(values), slices.Max(values))
	}
	margin := (high - low) / 16
	if margin == 0 {
		margin = 1
	}
	s.low, s.high = low-margin, high+margin
	return s, nil
}

func (s scale) position(value float64) float64 {
	if s.Log {
		return math.Log10(value)
	}
	return value
}

func (s scale) pixel(value float64) float64 {
	return s.start + (s.end-s.start)*(s.position(value)-s.low)/(s.high-s.low)
}

// ticks returns round values within the axis.
func (s scale) ticks() []float64 {
	if !s.Log {
		return linearTicks(s.low, s.high)
	}
	if s.high-s.low < 1 {
		return linearTicks(math.Pow(10, s.low), math.Pow(10, s.high))
	}
	multiples := []float64{1, 2, 5}
	if s.high-s.low > 4 {
		multiples = multiples[:1]
	}
	var ticks []float64
	for power := math.Floor(s.low); power <= s.high; power++ {
		for _, multiple := range multiples {
			if tick := multiple * math.Pow(10, power); s.low <= s.position(tick) && s.position(tick) <= s.high {
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}

func linearTicks(low, high float64) []float64 {
	const mostTicks = 10
	least := (high - low) / mostTicks
	power, step := math.Pow(10, math.Floor(math.Log10(least))), 0.0
	for _, multiple := range []float64{1, 2, 5, 10} {
		step = multiple * power
		if step >= least {
			break
		}
	}
	var ticks []float64
	for i := int64(math.Ceil(low / step)); float64(i)*step <= high; i++ {
		ticks = append(ticks, float64(i)*step)
	}
	return ticks
}

func formatTick(value float64) string {
	suffix := ""
	if math.Abs(value) >= 1e6 {
		value, suffix = value/1e6, "M"
	} else if math.Abs(value) >= 1e3 {
		value, suffix = value/1e3, "k"
	}
	return strconv.FormatFloat(value, 'g', 6, 64) + suffix
}
