package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"

	"github.com/antidictionary/dcar/tools/internal/plot"
)

const tableHead = `| Set | Tool | Bytes | Bits a byte | Pack s | Unpack s | Pack ÷ PPMd | Unpack ÷ PPMd | Pack MiB | Unpack MiB |
|---|---|--:|--:|--:|--:|--:|--:|--:|--:|
`

// compare prints a row for each set and tool as it finishes, and returns the
// totals of the tools that never failed.
func (m meter) compare(ctx context.Context, sets []set, tools []tool, out io.Writer) ([]result, error) {
	fmt.Fprint(out, tableHead)
	var failures []error
	totals, failed := make([]result, len(tools)), map[tool]bool{}
	for _, s := range sets {
		rows := table{out: out, set: s.name}
		for i, t := range tools {
			r, err := m.measure(ctx, s, t)
			switch {
			case ctx.Err() != nil:
				return nil, ctx.Err()
			case err != nil:
				fmt.Fprintf(out, "| %s | %s | failed | | | | | | | |\n", s.name, t.name)
				failures, failed[t] = append(failures, fmt.Errorf("%s on %s: %w", t.name, s.name, err)), true
			default:
				rows.print(r)
			}
			totals[i].add(t, r)
		}
	}
	totals = slices.DeleteFunc(totals, func(r result) bool { return failed[r.tool] })
	if len(sets) > 1 {
		rows := table{out: out, set: "total"}
		for _, r := range totals {
			rows.print(r)
		}
	}
	return totals, errors.Join(failures...)
}

func (total *result) add(t tool, r result) {
	*total = result{
		tool: t, original: total.original + r.original, archive: total.archive + r.archive,
		pack:   cost{total.pack.seconds + r.pack.seconds, max(total.pack.memory, r.pack.memory)},
		unpack: cost{total.unpack.seconds + r.unpack.seconds, max(total.unpack.memory, r.unpack.memory)},
	}
}

// A table prints the rows of one set.
type table struct {
	out       io.Writer
	set       string
	reference result
}

func (t *table) print(r result) {
	if r.tool.name == reference {
		t.reference = r
	}
	fmt.Fprintf(t.out, "| %s | %s | %s | %.3f | %.2f | %.2f | %s | %s | %d | %d |\n", t.set, r.tool.name,
		withCommas(r.archive), 8*float64(r.archive)/float64(r.original), r.pack.seconds, r.unpack.seconds,
		ratio(r.pack, t.reference.pack), ratio(r.unpack, t.reference.unpack), r.pack.memory>>20, r.unpack.memory>>20)
}

func ratio(c, reference cost) string {
	if reference.seconds == 0 {
		return "-"
	}
	return fmt.Sprintf("%.2f", c.seconds/reference.seconds)
}

func withCommas(n int64) string {
	if n < 1000 {
		return strconv.FormatInt(n, 10)
	}
	return fmt.Sprintf("%s,%03d", withCommas(n/1000), n%1000)
}

// writePlot writes size against the time of one step, unless file is empty.
func writePlot(file, step string, totals []result, costOf func(result) cost) error {
	if file == "" {
		return nil
	}
	ours, others := plot.Series{Name: "dcar"}, plot.Series{Name: "other compressors"}
	for _, r := range totals {
		point := plot.Point{X: costOf(r).seconds, Y: float64(r.archive) / 1e6, Label: r.tool.name}
		if r.tool.codec == "" {
			others.Points = append(others.Points, point)
		} else {
			point.Label = r.tool.codec
			ours.Points = append(ours.Points, point)
		}
	}
	chart := plot.Chart{
		Title: "Archive size against " + step + " time (lower left is better)",
		X:     plot.Axis{Label: "seconds to " + step + " all sets", Log: true}, Y: plot.Axis{Label: "all archives, MB"},
		Series: []plot.Series{ours, others},
	}
	var svg bytes.Buffer
	if err := chart.WriteSVG(&svg); err != nil {
		return fmt.Errorf("%s: %w", file, err)
	}
	return os.WriteFile(file, svg.Bytes(), 0o666)
}
