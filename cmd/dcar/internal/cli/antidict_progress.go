package cli

import (
	"io"
	"os"
)

// metered returns file as a reader that the bar follows.
func (s *wordSearch) metered(name string, file *os.File) io.Reader {
	total := int64(-1)
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		total = info.Size()
	}
	report, done := s.bar.beginStage("reading "+name, total), int64(0)
	return meteredReader{file, func(n int) {
		done += int64(n)
		s.read.Add(int64(n))
		report(done)
	}}
}

type meteredReader struct {
	io.Reader
	took func(n int)
}

func (r meteredReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	r.took(n)
	return n, err
}

// followSearch shows the share of the search that is done as that share of the input.
func (s *wordSearch) followSearch() {
	total := s.read.Load()
	report := s.bar.beginStage("searching", total)
	s.finder.Progress = func(share float64) { report(int64(share * float64(total))) }
}

// outputAfterBar returns standard output, such that the bar ends before anything is
// written that may reach the terminal.
func (e *env) outputAfterBar() io.Writer {
	if info, err := e.stdout.Stat(); err == nil && info.Mode().IsRegular() {
		return e.stdout
	}
	return barEnder{e.stdout, e.bar}
}

type barEnder struct {
	out io.Writer
	bar *bar
}

func (w barEnder) Write(p []byte) (int, error) {
	w.bar.remove()
	return w.out.Write(p)
}
