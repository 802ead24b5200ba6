package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/cmd/dcar/internal/convert"
	"github.com/antidictionary/dcar/cmd/dcar/internal/volume"
	"github.com/antidictionary/dcar/internal/disk"
	"github.com/antidictionary/dcar/internal/peek"
)

// The commands that can write an archive in parts, and those whose first operand can be in parts.
var (
	volumeWriters = []string{"pack", "convert", "repair"}
	volumeReaders = []string{"unpack", "add", "remove", "list", "info", "verify", "cat", "convert", "mount", "repair"}
)

func (e *env) volumeSizeFlag() cli.Flag {
	return parsedFlag("volume-size", "write parts of `SIZE`, named NAME.001, NAME.002 and so on", &e.volumeSize, parseSize)
}

// checkVolumes refuses, before any work, an output that would clash with parts.
func (e *env) checkVolumes(name string, force bool) error {
	if e.volumeSize == 0 {
		if parts := volume.Find(name, nil, startsFile); e.command == "repair" && parts != nil && name != parts.Stem && !parts.IsOneFile() {
			return hinted{usageErrorf("%q is a part, and the output is a whole archive", name),
				fmt.Sprintf("use -o %s, and add --volume-size to write parts again", archive.Escape(parts.Stem))}
		}
		return nil
	}
	if name == "-" {
		return usageErrorf("parts need a name, so --volume-size cannot write to standard output")
	}
	if name == "" {
		return usageErrorf("parts need a name, and this one is empty")
	}
	old := disk.Volumes(name)
	if err := e.checkAreParts(old); err != nil || len(old) == 0 || force {
		return err
	}
	return hinted{withName(archive.Escape(old[0].Name), fs.ErrExist), "use -f to replace all the parts"}
}

// checkAreParts refuses, with or without -f, to replace files that merely have numbers.
func (e *env) checkAreParts(old []disk.Volume) error {
	for i, part := range old {
		// A file after a gap in the numbers may be no part at all, but repair is there for gaps.
		if i == 0 || part.Number != old[i-1].Number+1 && e.command != "repair" {
			if err := e.checkReplaceable(part.Name); err != nil {
				return err
			}
		}
	}
	if len(old) > 1 && volume.Find(old[0].Name, nil, startsFile) == nil {
		return hinted{fmt.Errorf("%q and %q are separate files, not parts of one, so they are not replaced", old[0].Name, old[1].Name),
			"name an output that is new, or remove them first"}
	}
	return nil
}

// noteVolumes tells of the parts that have been written, and whether their recovery data covers the loss of one.
func (e *env) noteVolumes(name string, recovery float64) {
	if e.volumeSize == 0 {
		return
	}
	parts := disk.Volumes(name)
	if len(parts) == 0 {
		return
	}
	e.notef("wrote %s, from %s on", plural(int64(len(parts)), "part", "parts"), archive.Escape(parts[0].Name))
	e.noteOlderWhole(name)
	var total int64
	for _, part := range parts {
		total += part.Size
	}
	// Parity mends a little less than its own size.
	if lost := 1.05 * float64(e.volumeSize); recovery > 0 && len(parts) > 2 && lost > float64(total)*recovery/(100+recovery) {
		e.notef("dcar: the recovery data is too little to rebuild a whole part; use more of it, or smaller parts")
	}
}

// noteOlderWhole warns of a file that a reader would open in place of the parts that have been written.
func (e *env) noteOlderWhole(name string) {
	if _, err := os.Stat(name); err == nil && e.volumeSize > 0 {
		e.sayf("dcar: %s is left as it was, and that name opens it rather than the new parts", archive.Escape(name))
	}
}

// joinCommand returns the shell's command that joins count parts.
func joinCommand(stem string, count int) string {
	if count > 999 { // a glob would put 1000 before 101
		return fmt.Sprintf("cat $(seq -f %s.%%03.0f %d) >%[1]s", stem, count)
	}
	return fmt.Sprintf("cat %s.[0-9]* >%[1]s", stem)
}

// partsAsPatterns returns patterns for the parts of the named archive that are in or
// below one of the folders, which are absolute.
func partsAsPatterns(name string, folders []string) (patterns []string) {
	literal := strings.NewReplacer("*", `[*]`, "?", `[?]`, "[", `[[]`, "{", `[{]`, "}", `[}]`, `\`, `\\`)
	for _, part := range disk.Volumes(name) {
		path, err := filepath.Abs(part.Name)
		if err == nil && slices.ContainsFunc(folders, func(folder string) bool { return within(path, folder) }) {
			patterns = append(patterns, literal.Replace(filepath.ToSlash(path)))
		}
	}
	return patterns
}

// leaveOutOldParts keeps the parts that are to be replaced from being packed. If they
// are all that is named, it refuses to put an empty archive in their place.
func (p *packer) leaveOutOldParts(name string, paths []string) error {
	var roots []string
	for _, path := range paths {
		if !filepath.IsAbs(path) {
			path = filepath.Join(p.pack.Dir, path)
		}
		if root, err := filepath.Abs(path); err == nil {
			roots = append(roots, root)
		}
	}
	patterns := partsAsPatterns(name, roots)
	if len(patterns) == 0 {
		return nil
	}
	if !slices.ContainsFunc(roots, func(root string) bool { return !isPartOf(root, name) }) {
		return usageErrorf("the inputs are the parts of %q itself, which would be lost", name)
	}
	p.notef("dcar: the old parts of %s are left out, as they are the archive itself", archive.Escape(name))
	p.pack.Exclude = append(p.pack.Exclude, patterns...)
	return nil
}

// isPartOf reports whether an absolute path has the name of a part of the named archive.
func isPartOf(path, name string) bool {
	stem, _, numbered := disk.SplitVolumeName(path)
	whole, _ := filepath.Abs(name)
	return numbered && stem == whole
}

// gatherParts takes out of normalized arguments each operand that names one more
// part of the archive before it, as a glob gives them.
func (e *env) gatherParts(args []string) []string {
	start := slices.Index(args, "--") + 1
	if !slices.Contains(volumeReaders, e.command) || start == 0 {
		return args
	}
	e.moreParts = map[string][]string{}
	kept, rest := slices.Clone(args[:start]), args[start:]
	for len(rest) > 0 {
		n := volume.Count(rest, startsFile)
		e.moreParts[rest[0]] = rest[1:n]
		kept, rest = append(kept, rest[0]), rest[n:]
		if e.command != "verify" { // only that takes several archives
			break
		}
	}
	return append(kept, rest...)
}

// startsFile reports whether head is the start of something that can be read here.
func startsFile(head []byte) bool {
	return peek.IsDcar(head) || peek.IsAge(head) || convert.KindOf(head) != nil
}

// A partedInput is an input in parts. Its methods do nothing on nil.
type partedInput struct {
	*volume.Set
	// stored turns an offset in the archive into one in the joined parts.
	stored func(int64) int64
	// suspect says that damage was found, even if it was then repaired.
	suspect bool
}

// withParts passes use the parts as one file, and names those that are amiss.
func (e *env) withParts(parts *volume.Set, use func(io.Reader) error) (err error) {
	e.parts = &partedInput{Set: parts, stored: func(offset int64) int64 { return offset }}
	defer func() { e.parts = nil }()
	for _, gap := range parts.Missing() {
		e.sayf("dcar: %s", gap)
	}
	if parts.IsOneFile() {
		err = e.withInput(parts.First(), func(file *os.File) error { return use(file) })
	} else {
		err = withName(archive.Escape(parts.Stem), use(io.NewSectionReader(parts, 0, parts.Size())))
	}
	if e.parts.suspect || errors.Is(err, archive.ErrDamaged) || errors.Is(err, archive.ErrNotArchive) {
		for _, suspicion := range parts.Suspicions(context.Background()) {
			e.sayf("dcar: %s", suspicion)
		}
	}
	if err != nil && parts.Moved() {
		return misplacedError{err}
	}
	return err
}

// A misplacedError is damage that is, at least in part, only in the names of the parts.
type misplacedError struct{ error }

func (m misplacedError) Unwrap() error { return m.error }

func (p *partedInput) lacksFirst() bool { return p != nil && p.LacksFirst() }

// withMissing makes missing parts count as damage, unless the work failed for another reason.
func (p *partedInput) withMissing(err error) error {
	if p == nil || len(p.Missing()) == 0 || err != nil && !errors.Is(err, archive.ErrNotArchive) {
		return err
	}
	return fmt.Errorf("%w: not all of its parts are there in full", archive.ErrDamaged)
}

// locate returns, for the end of a message, the parts in which damage lies.
func (p *partedInput) locate(err error) string {
	damage, ok := errors.AsType[*archive.DamageError](err)
	if p == nil || !ok || p.IsOneFile() {
		return ""
	}
	return " (in " + p.Span(p.stored(damage.Start), p.stored(max(damage.Start, damage.End-1))) + ")"
}
