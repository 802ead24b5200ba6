package inputs

import (
	"errors"
	"io"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/writing"
	"github.com/antidictionary/dcar/internal/disk"
)

var errPanicked = errors.New("a callback or a reader did not return")

// A packer writes the inputs that have been found.
type packer struct {
	writer   *writing.Writer
	reporter *report.Reporter
	stdin    io.Reader
	// firstName holds the name under which each file with several was packed.
	firstName map[disk.ID]string
}

// Write adds found to w, and closes w.
func Write(w *writing.Writer, found []*Input, stdin io.Reader, reporter *report.Reporter) error {
	if total := DataSize(found); total != entry.UnknownSize {
		reporter.Expect(total)
	}
	defer func() {
		w.Fail(errPanicked) // unless it is closed, as it is if all has returned
		_ = w.Close()
	}()
	p := &packer{writer: w, reporter: reporter, stdin: stdin, firstName: map[disk.ID]string{}}
	for rest := found; len(rest) > 0 && w.Err() == nil; {
		n := 1
		for n < len(rest) && rest[n].Encoder == rest[0].Encoder {
			n++
		}
		p.writeRun(rest[:n])
		rest = rest[n:]
	}
	err := w.Close()
	if err == nil {
		reporter.Complete()
	}
	return err
}

// writeRun writes inputs that share an encoder.
func (p *packer) writeRun(run []*Input) {
	p.writer.BeginRun(int(run[0].Encoder), DataSize(run))
	for _, in := range run {
		err := p.writeInput(in)
		if p.writer.Err() != nil {
			return
		}
		if err != nil {
			p.reporter.Warn(report.Skipped, in.Source(), disk.Cause(err))
			p.writer.Forgo(in.Data)
		}
	}
}

func (p *packer) writeInput(in *Input) (err error) {
	e := in.Entry()
	first, linked := p.firstName[in.ID]
	switch {
	case in.IsStream():
		if err := p.writeStream(in); err != nil {
			// What was read cannot be read again, so this is fatal.
			p.writer.Fail(report.About(e.Path, disk.Cause(err)))
		}
		return nil
	case in.Linked && linked:
		e.Type, e.Target = entry.HardLink, first
		return p.writer.AddToRun(e, nil, nil, 0)
	case e.Type == entry.File:
		err = p.writeFile(in)
	default:
		err = p.writer.AddToRun(e, nil, nil, 0)
	}
	if in.Linked && err == nil {
		p.firstName[in.ID] = e.Path
	}
	return err
}

func (p *packer) writeStream(in *Input) error {
	stream := p.stdin
	if in.Source() != "" {
		pipe, err := disk.OpenSource(in.Source(), true)
		if err != nil {
			return err
		}
		defer func() { _ = pipe.Close() }() // it was only read
		stream = pipe
	}
	return p.writer.AddToRun(in.Entry(), p.writer.Dense(stream), nil, in.Data)
}

func (p *packer) writeFile(in *Input) error {
	file, err := in.Open()
	if err != nil {
		return err
	}
	defer file.Close()
	if err := p.writer.AddToRun(in.Entry(), file, in, in.Data); err != nil {
		return err
	}
	if change := file.Change(); change != nil {
		p.reporter.Warn(report.Changed, in.Source(), change)
	}
	return nil
}
