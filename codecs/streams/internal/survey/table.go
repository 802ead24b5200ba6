package survey

import (
	"bytes"
	"slices"
)

const (
	// strayLines is how many lines running may be no rows: a title, a note, or the
	// lines of a quoted field.
	strayLines = 8
	// With this many tabs in each, rows may differ in length, as those of SAM do.
	raggedTabs = 8
)

// TableAt returns the layout and the length of the table at the start of data.
// If there is none, the length is that of the lines that were read.
func TableAt(data []byte, delimiters string) (best Layout, length int) {
	lines := make([][]byte, 0, probeLines)
	for length < len(data) && len(lines) < probeLines {
		end := lineEnd(data, length)
		lines, length = append(lines, data[length:end]), end
	}
	if len(lines) < probeLines || bytes.IndexByte(data[:length], 0) >= 0 {
		return best, length
	}
	for _, delimiter := range []byte(delimiters) {
		// A tab is seldom part of a field, so it wins over any other delimiter.
		if columns := columnsOf(lines, delimiter); columns > max(best.Columns, 1) && best.Delimiter != '\t' {
			best = Layout{Format: Table, Delimiter: delimiter, Columns: columns}
		}
	}
	if best.Format == Table {
		length = max(length, tableLength(data, best))
	}
	return best, length
}

// columnsOf returns the number of fields that most lines have, or 0.
func columnsOf(lines [][]byte, delimiter byte) int {
	var counts [probeLines]int
	for i, line := range lines {
		counts[i] = fieldsIn(line, delimiter)
	}
	slices.Sort(counts[:])
	switch low, high := counts[probeLines/4], counts[probeLines*3/4]; {
	case low == high || delimiter == '\t' && low > raggedTabs:
		return low
	default:
		return 0
	}
}

func fieldsIn(line []byte, delimiter byte) int {
	if delimiter == '\t' && bytes.HasSuffix(line, []byte(",\n")) && line[0] == '\t' {
		return 1 // the tabs indent source code
	}
	fields := 1
	for quoted := false; len(line) > 0; quoted = !quoted {
		part := line
		line = nil
		if delimiter != '\t' {
			part, line, _ = bytes.Cut(part, []byte{'"'})
		}
		if !quoted {
			fields += bytes.Count(part, []byte{delimiter})
		}
	}
	return fields
}

func tableLength(data []byte, table Layout) (length int) {
	// The score gains 1 for a row and loses penalty for any other line, so a table ends where rows grow scarce.
	const penalty = 2
	score := penalty * strayLines
	for at := 0; at < len(data) && score >= 0; {
		end := lineEnd(data, at)
		if bytes.IndexByte(data[at:end], 0) >= 0 {
			break
		}
		fields := fieldsIn(data[at:end], table.Delimiter)
		if fields == table.Columns || table.Delimiter == '\t' && min(fields, table.Columns) > raggedTabs {
			length, score = end, min(score+1, 4*penalty*strayLines)
		} else {
			score -= penalty
		}
		at = end
	}
	return length
}
