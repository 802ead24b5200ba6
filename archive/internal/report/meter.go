package report

import (
	"io"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/format"
)

// A Meter turns the progress of the passes over one block into that of the operation.
type Meter struct {
	reporter       *Reporter
	rows           []format.Entry
	length, passes int64
	started        int64 // passes
	reported       int64
	row, rowStart  int // the row that was named last, and where its data starts
}

// Meter returns the meter of a block with these rows and length.
func (r *Reporter) Meter(rows []format.Entry, length, passes int) *Meter {
	return &Meter{reporter: r, rows: rows, length: int64(length), passes: int64(passes)}
}

// Pass returns the callback for the next pass.
func (m *Meter) Pass() codecs.Progress {
	base := m.started * m.length
	m.started++
	return func(done int) { m.moveTo((base + int64(done)) / m.passes) }
}

// Finish counts the whole block as done.
func (m *Meter) Finish() {
	m.moveTo(m.length)
}

func (m *Meter) moveTo(position int64) {
	position = min(position, m.length)
	if position <= m.reported {
		return
	}
	for m.row < len(m.rows)-1 && int64(m.rowStart+m.rows[m.row].Length) < position {
		m.rowStart += m.rows[m.row].Length
		m.row++
	}
	var name string
	if len(m.rows) > 0 {
		name = m.rows[m.row].Path
	}
	m.reporter.Advance(position-m.reported, name)
	m.reported = position
}

// Reader returns in, with what is read from it reported as progress.
func (r *Reporter) Reader(in io.Reader) io.Reader {
	return meteredReader{in, r}
}

type meteredReader struct {
	io.Reader
	reporter *Reporter
}

func (r meteredReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	r.reporter.Advance(int64(n), "")
	return n, err
}

// Writer returns out, with what is written to it reported as progress.
func (r *Reporter) Writer(out io.Writer) io.Writer {
	return meteredWriter{out, r}
}

type meteredWriter struct {
	io.Writer
	reporter *Reporter
}

func (w meteredWriter) Write(p []byte) (int, error) {
	n, err := w.Writer.Write(p)
	w.reporter.Advance(int64(n), "")
	return n, err
}
