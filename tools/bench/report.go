package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/antidictionary/dcar/tools/internal/plot"
)

// maxColumns is the most tools in a table. More go into a further table.
const maxColumns = 11

// report prints the sizes of all runs, and the times and memory of the last one that has any.
func report(o options, runs []results, out io.Writer) error {
	var timed results
	for _, rs := range runs {
		rs = slices.DeleteFunc(slices.Clone(rs), func(r result) bool { return !r.timed })
		if len(rs) > 0 {
			timed = rs
		}
	}
	sizes := newGrid(slices.Concat(runs...), o.columns)
	sizes.print(out, "Size, in bits a byte", sizes.sizeCell, nil)
	if len(timed) == 0 {
		return nil
	}
	times := newGrid(timed, o.columns)
	pack, unpack := func(r result) float64 { return r.pack.seconds }, func(r result) float64 { return r.unpack.seconds }
	times.print(out, "Seconds to pack", secondsCell(pack), pack)
	times.print(out, "Seconds to unpack", secondsCell(unpack), unpack)
	times.print(out, "Peak MiB to pack / to unpack", memoryCell, nil)
	return errors.Join(times.plot(o.packPlot, "pack", pack), times.plot(o.unpackPlot, "unpack", unpack))
}

// A grid is results with sets down and tools across.
type grid struct {
	results     results
	sets, tools []string
}

// allSets names the last row, which has the totals of the tools that have a result for every set.
const allSets = "all"

func newGrid(rs results, columns string) grid {
	g := grid{results: rs}
	for _, r := range rs {
		if !slices.Contains(g.sets, r.set) {
			g.sets = append(g.sets, r.set)
		}
		if !slices.Contains(g.tools, r.tool) {
			g.tools = append(g.tools, r.tool)
		}
	}
	if columns != "" {
		measured := g.tools
		g.tools = nil
		for name := range strings.SplitSeq(columns, ";") {
			name = strings.TrimSpace(name)
			if slices.Contains(measured, name) {
				g.tools = append(g.tools, name)
			}
		}
	}
	return g
}

func (g grid) total(tool string) (result, bool) {
	sum := result{set: allSets, tool: tool}
	for _, set := range g.sets {
		r, ok := g.results.find(set, tool)
		if !ok {
			return result{}, false
		}
		sum.original += r.original
		sum.archive += r.archive
		sum.pack = cost{sum.pack.seconds + r.pack.seconds, max(sum.pack.memory, r.pack.memory)}
		sum.unpack = cost{sum.unpack.seconds + r.unpack.seconds, max(sum.unpack.memory, r.unpack.memory)}
	}
	return sum, true
}

func (g grid) at(set, tool string) (result, bool) {
	if r, ok := g.results.find(set, tool); ok || set != allSets {
		return r, ok
	}
	return g.total(tool)
}

// print writes one table. Given seconds, it ends with each tool's total as a ratio to the reference's.
func (g grid) print(out io.Writer, title string, cell func(result) string, seconds func(result) float64) {
	fmt.Fprintf(out, "## %s\n\n", title)
	for tools := range slices.Chunk(g.tools, maxColumns) {
		fmt.Fprintf(out, "| Set | %s |\n|---|%s\n", strings.Join(tools, " | "), strings.Repeat("--:|", len(tools)))
		row := func(label, set string, cell func(result) string) {
			fmt.Fprintf(out, "| %s |", label)
			for _, tool := range tools {
				if r, ok := g.at(set, tool); ok {
					fmt.Fprint(out, " ", cell(r))
				}
				fmt.Fprint(out, " |")
			}
			fmt.Fprintln(out)
		}
		for _, set := range g.sets {
			row(set, set, cell)
		}
		if len(g.sets) > 1 {
			row(allSets, allSets, cell)
		}
		if base, ok := g.total(reference); ok && seconds != nil {
			row("÷ "+reference, allSets, func(r result) string { return fmt.Sprintf("%.2f", seconds(r)/seconds(base)) })
		}
		fmt.Fprintln(out)
	}
}

// sizeCell is bold for the smallest archive of a set.
func (g grid) sizeCell(r result) string {
	text := fmt.Sprintf("%.3f", 8*float64(r.archive)/float64(r.original))
	for _, tool := range g.tools {
		if other, ok := g.at(r.set, tool); ok && other.archive < r.archive {
			return text
		}
	}
	return "**" + text + "**"
}

func secondsCell(seconds func(result) float64) func(result) string {
	return func(r result) string {
		if seconds(r) >= 10 {
			return fmt.Sprintf("%.1f", seconds(r))
		}
		return fmt.Sprintf("%.2f", seconds(r))
	}
}

func memoryCell(r result) string {
	return fmt.Sprintf("%d / %d", r.pack.memory>>20, r.unpack.memory>>20)
}

// plot draws total size against the time of one step, unless file is empty.
func (g grid) plot(file, step string, seconds func(result) float64) error {
	if file == "" {
		return nil
	}
	dcar, others := plot.Series{Name: ours}, plot.Series{Name: "other compressors"}
	for _, tool := range g.tools {
		r, ok := g.total(tool)
		if !ok {
			continue
		}
		series := &others
		if strings.HasPrefix(tool, ours) {
			series = &dcar
		}
		series.Points = append(series.Points, plot.Point{X: seconds(r), Y: float64(r.archive) / 1e6, Label: tool})
	}
	chart := plot.Chart{
		Title: "Archive size against " + step + " time (lower left is better)",
		X:     plot.Axis{Label: "seconds to " + step + " all sets", Log: true}, Y: plot.Axis{Label: "all archives, MB"},
		Series: []plot.Series{dcar, others},
	}
	var svg bytes.Buffer
	if err := chart.WriteSVG(&svg); err != nil {
		return fmt.Errorf("%s: %w", file, err)
	}
	return os.WriteFile(file, svg.Bytes(), 0o666)
}
