// Convergence measures how the codes close on the entropy of antidictionary
// sources. It draws the plot of docs/theory.md and prints its table.
//
// Usage:
//
//	go run ./tools/convergence docs/convergence.svg
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"strings"

	"github.com/antidictionary/dcar/tools/internal/plot"
)

// longest is the length of the table's samples, and where the plot ends.
const longest = 4_000_000

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: convergence PLOT.svg")
	}
	if err := run(context.Background(), os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, path string) error {
	chart, err := draw(ctx)
	if err != nil {
		return err
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	if err := errors.Join(chart.WriteSVG(file), file.Close()); err != nil {
		return err
	}
	return tabulate(ctx, os.Stdout)
}

func draw(ctx context.Context) (plot.Chart, error) {
	const shortest = longest >> 12 / 8 * 8
	chart := plot.Chart{
		Title: "Code length closes on the entropy",
		X:     plot.Axis{Label: "n, symbols", Log: true},
		Y:     plot.Axis{Label: "bits a symbol"},
	}
	for _, curve := range []struct {
		name string
		experiment
	}{
		{"erase, unbalanced", experiment{unbalanced, "static:coder=erase"}},
		{"Theorem 2: dynamic", experiment{unbalanced, "dynamic:coder=paper,depth=5"}},
		{"Theorem 1: static", experiment{unbalanced, "static"}},
		{"Theorem B: erase, balanced", experiment{balanced, "static:coder=erase"}},
	} {
		series := plot.Series{Name: curve.name, Line: true}
		for n := longest; n >= shortest; n = n / 2 / 8 * 8 {
			rate, err := curve.bitsPerSymbol(ctx, n)
			if err != nil {
				return chart, err
			}
			series.Points = append(series.Points, plot.Point{X: float64(n), Y: rate})
		}
		chart.Series = append(chart.Series, series)
	}
	for _, s := range []source{unbalanced, balanced} {
		points := []plot.Point{{X: shortest, Y: s.Entropy()}, {X: longest, Y: s.Entropy()}}
		chart.Series = append(chart.Series, plot.Series{Name: "entropy, " + s.name, Dashed: true, Points: points})
	}
	return chart, nil
}

func tabulate(ctx context.Context, w io.Writer) error {
	var table strings.Builder
	table.WriteString("| Source | Entropy | Codec | Bits a symbol | Excess |\n|---|--:|---|--:|--:|\n")
	for _, e := range append(optimal, erasingUnbalanced) {
		rate, err := e.bitsPerSymbol(ctx, longest)
		if err != nil {
			return err
		}
		fmt.Fprintf(&table, "| %s | %.4f | `%s` | %.4f | %+.2f%% |\n", e.name, e.Entropy(), e.spec, rate, 100*(rate/e.Entropy()-1))
	}
	_, err := io.WriteString(w, table.String())
	return err
}
