package archive

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/antidictionary/dcar/archive/internal/disk"
)

// PackOptions say what to pack and how. The zero value is ready to use.
type PackOptions struct {
	WriteOptions

	// Dir is the folder in which relative paths start. If "", it is the current one.
	Dir string
	// Exclude leaves out what its patterns take, as [Selection.Exclude] does.
	Exclude []string
	// Stdin, unless it is nil, is read for the path "-". Its entry is named
	// StdinName, or else "stdin".
	Stdin     io.Reader
	StdinName string
	// Overwrite lets [PackFile] replace a file.
	Overwrite bool
}

// Pack writes to w an archive of the named files and of all under the named folders.
//
// Paths are stored cleaned, less any leading "/" or "../". Symlinks are stored, not
// followed. A path that does not exist is an error before anything is written.
// What cannot be read or stored is left out, and the error is then [ErrSkipped].
// If w is a file that is among the inputs, it is left out with a notice.
func Pack(ctx context.Context, w io.Writer, paths []string, opts PackOptions) (Summary, error) {
	var self fs.FileInfo
	if file, ok := w.(interface{ Stat() (fs.FileInfo, error) }); ok {
		self, _ = file.Stat() // without it, nothing is left out
	}
	p, err := newPacker(ctx, paths, opts, self)
	if err != nil {
		return Summary{}, err
	}
	err = p.write(ctx, w)
	return p.journal.summary, p.journal.outcome(err)
}

// PackFile is [Pack] to a file. The archive gets its name only once all of it is
// safely on disk, so a failure leaves no partial archive and harms no old one.
// Unless opts.Overwrite is set, a name that is taken gives [fs.ErrExist].
func PackFile(ctx context.Context, name string, paths []string, opts PackOptions) (Summary, error) {
	if err := checkFree(name, opts.Overwrite); err != nil {
		return Summary{}, err
	}
	self, _ := os.Stat(name) // nil if there is no such file yet
	p, err := newPacker(ctx, paths, opts, self)
	if err != nil {
		return Summary{}, err
	}
	if p.wouldDestroyInput(name) {
		return Summary{}, errors.New("the archive is also an input, which writing it would destroy")
	}
	err = disk.WriteFile(ctx, name, opts.Overwrite, func(w io.Writer) error { return p.write(ctx, w) })
	return p.journal.summary, p.journal.outcome(err)
}

// wouldDestroyInput reports whether the file with the archive's name is one that was
// meant to be packed. In a folder, an old archive or an empty file is not.
func (f *finder) wouldDestroyInput(name string) bool {
	if f.selfNamed {
		return len(f.inputs) == 0 || !isArchive(name)
	}
	return f.selfFound && f.self.Size() > 0 && !isArchive(name)
}

func checkFree(name string, overwrite bool) error {
	if overwrite {
		return nil
	}
	return disk.CheckFree(name)
}

// ReadPaths reads a list of paths, each ended by separator, which is usually a
// newline or a zero. It drops empty ones, and a carriage return before a newline.
// A list that starts with a byte-order mark is decoded from UTF-8 or UTF-16.
func ReadPaths(r io.Reader, separator byte) ([]string, error) {
	var paths []string
	for in := bufio.NewReader(transform.NewReader(r, unicode.BOMOverride(transform.Nop))); ; {
		line, err := in.ReadString(separator)
		if err != nil && err != io.EOF {
			return nil, err
		}
		if line = strings.TrimSuffix(line, string([]byte{separator})); separator == '\n' {
			line = strings.TrimSuffix(line, "\r")
		}
		if strings.ContainsRune(line, 0) {
			return nil, fmt.Errorf("%w: the list of paths has zero bytes, but they are not its separator", ErrOption)
		}
		if line != "" {
			paths = append(paths, line)
		}
		if err != nil {
			return paths, nil
		}
	}
}

// A packer writes the inputs that a finder has found.
type packer struct {
	*finder
	writer *Writer
	// firstName holds the name under which each file with several was packed.
	firstName map[disk.ID]string
}

func newPacker(ctx context.Context, paths []string, opts PackOptions, self fs.FileInfo) (*packer, error) {
	f, err := newFinder(opts, self)
	if err != nil {
		return nil, err
	}
	if err := f.find(ctx, paths); err != nil {
		return nil, err
	}
	arrange(f.inputs)
	return &packer{finder: f, firstName: map[disk.ID]string{}}, nil
}

func (p *packer) write(ctx context.Context, w io.Writer) error {
	total := dataSize(p.inputs)
	if total != unknownSize {
		p.journal.expect(total)
	}
	p.writer = newWriter(ctx, w, p.policy, p.journal)
	for rest := p.inputs; len(rest) > 0 && p.writer.err == nil; {
		n := 1
		for n < len(rest) && rest[n].coder == rest[0].coder {
			n++
		}
		p.writeRun(rest[:n])
		rest = rest[n:]
	}
	err := p.writer.Close()
	if progress := p.journal.progress; err == nil && progress.Total > progress.Done {
		p.journal.expect(progress.Done - progress.Total)
	}
	return err
}

// dataSize returns the bytes that inputs will put in blocks, or unknownSize.
func dataSize(inputs []*input) (total int64) {
	for _, in := range inputs {
		if in.data == unknownSize {
			return unknownSize
		}
		total += in.data
	}
	return total
}

// writeRun writes inputs that share a coder.
func (p *packer) writeRun(inputs []*input) {
	w := p.writer
	w.use(p.coders[inputs[0].coder])
	w.plan(dataSize(inputs))
	for i, in := range inputs {
		if w.NoSolid && in.data != 0 {
			w.plan(in.data)
		}
		err := p.writeInput(in)
		if ctx := w.line.Context(); w.err == nil && ctx.Err() != nil {
			w.err = context.Cause(ctx)
		}
		if w.err != nil {
			return
		}
		if err != nil {
			p.journal.warn(WarnSkipped, in.source(), disk.Cause(err))
			w.cutter.remaining -= max(0, in.data)
		}
		inputs[i] = nil
	}
}

func (p *packer) writeInput(in *input) (err error) {
	e := in.entry()
	first, linked := p.firstName[in.id]
	switch {
	case in.root == nil:
		p.writeStdin(e, in.data)
		return nil
	case in.linked && linked:
		e.Type, e.Target = TypeHardLink, first
		return p.writer.add(e, nil, 0)
	case e.Type == TypeFile:
		err = p.writeFile(in)
	default:
		err = p.writer.add(e, nil, 0)
	}
	if in.linked && err == nil {
		p.firstName[in.id] = in.path
	}
	return err
}

// writeStdin treats a failure as fatal, since what was read cannot be read again.
func (p *packer) writeStdin(e Entry, size int64) {
	w := p.writer
	if err := w.add(e, w.dense(p.stdin), size); w.err == nil && err != nil {
		w.err = about(e.Path, disk.Cause(err))
	}
}

func (p *packer) writeFile(in *input) error {
	file, err := disk.OpenSource(in.source())
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // it was only read
	info, err := file.Stat()
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() {
		return errors.New("it is no longer a file")
	}
	in.describe(info)
	src := newFileSource(file, info)
	if err := p.writer.add(in.entry(), src, in.data); err != nil {
		return err
	}
	if change := src.change(info); change != nil {
		p.journal.warn(WarnChanged, in.source(), change)
	}
	return nil
}
