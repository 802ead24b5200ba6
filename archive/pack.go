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

	"github.com/antidictionary/dcar/archive/internal/inputs"
	"github.com/antidictionary/dcar/archive/internal/packing"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/writing"
	"github.com/antidictionary/dcar/internal/disk"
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
	p, err := planPack(ctx, paths, opts, self)
	if err != nil {
		return Summary{}, err
	}
	err = p.write(ctx, w)
	return Summary(p.reporter.Summary), p.reporter.Outcome(err)
}

// PackFile is [Pack] to a file. The archive gets its name only once all of it is
// safely on disk, so a failure leaves no partial archive and harms no old one.
// Unless opts.Overwrite is set, a name that is taken gives [fs.ErrExist].
func PackFile(ctx context.Context, name string, paths []string, opts PackOptions) (Summary, error) {
	if err := checkFree(name, opts.Overwrite); err != nil {
		return Summary{}, err
	}
	self, _ := os.Stat(name) // nil if there is no such file yet
	p, err := planPack(ctx, paths, opts, self)
	if err != nil {
		return Summary{}, err
	}
	if p.finder.WouldDestroyInput(name) {
		return Summary{}, errors.New("the archive is also an input, which writing it would destroy")
	}
	err = disk.WriteFile(ctx, name, opts.Overwrite, func(w io.Writer) error { return p.write(ctx, w) })
	return Summary(p.reporter.Summary), p.reporter.Outcome(err)
}

// A packPlan is the inputs that have been found, and how they are to be written.
type packPlan struct {
	policy   *writing.Policy
	reporter *report.Reporter
	finder   *inputs.Finder
	found    []*inputs.Input
	stdin    io.Reader
}

func planPack(ctx context.Context, paths []string, opts PackOptions, self fs.FileInfo) (p *packPlan, err error) {
	p = &packPlan{stdin: opts.Stdin}
	if p.policy, p.reporter, err = opts.prepare(); err != nil {
		return nil, err
	}
	search := inputs.Options{
		Dir: opts.Dir, Exclude: opts.Exclude, Stdin: opts.Stdin, StdinName: opts.StdinName,
		Self: self, EncoderFor: p.policy.EncoderFor,
	}
	if opts.ClampModTime && !opts.ModTime.IsZero() {
		search.StdinSeconds = opts.ModTime.Unix()
	}
	if p.finder, err = inputs.NewFinder(search, p.reporter); err != nil {
		return nil, err
	}
	if p.found, err = p.finder.Find(ctx, paths); err != nil {
		return nil, err
	}
	return p, p.policy.CheckRules()
}

func (p *packPlan) write(ctx context.Context, w io.Writer) error {
	return packing.Write(writing.NewWriter(ctx, w, p.policy, p.reporter), p.found, p.stdin, p.reporter)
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
