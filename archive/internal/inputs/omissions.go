package inputs

import (
	"errors"
	"fmt"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/internal/disk"
	"github.com/antidictionary/dcar/internal/quote"
)

// omissions gathers what the archive will lack though the user may well expect it
// there. Each kind gets one line, since a list of paths can name thousands.
type omissions struct {
	// excluded holds the named inputs that each of patterns has taken.
	patterns []string
	excluded map[string]*quote.List
	// symlinks and fifos were named, and their content is not stored.
	symlinks []*Input
	fifos    quote.List
}

func (o *omissions) exclude(pattern, given string) {
	if o.excluded == nil {
		o.excluded = map[string]*quote.List{}
	}
	if o.excluded[pattern] == nil {
		o.patterns, o.excluded[pattern] = append(o.patterns, pattern), &quote.List{}
	}
	o.excluded[pattern].Add(given)
}

func (o *omissions) noteNamed(in *Input) {
	switch in.kind {
	case entry.Symlink:
		o.symlinks = append(o.symlinks, in)
	case entry.FIFO:
		o.fifos.Add(in.root.given)
	default:
	}
}

func (f *Finder) reportOmissions() {
	o := &f.omissions
	for _, pattern := range o.patterns {
		f.caution(o.excluded[pattern], fmt.Sprintf("the exclude %q matches these inputs or a folder above them, so they are left out", pattern))
	}
	f.caution(f.linksToContent(), "these inputs are symlinks, and only the links are stored; --dereference stores what they lead to")
	f.caution(&o.fifos, `these inputs are FIFOs, and nothing is read from them; pass one as standard input, "-", to store its data`)
	if !f.opts.Sync {
		f.ReportExcludes()
	}
	if len(f.found) == 0 && len(f.opts.Exclude) > 0 {
		f.reporter.Warn(report.Notice, "", report.Important(errors.New("nothing is packed, since every input is excluded")))
	}
}

// ReportExcludes tells of those that are likely to be mistakes. Find calls it, except under
// Sync, where an exclude also does its job by keeping an entry from [Finder.Vanished].
func (f *Finder) ReportExcludes() {
	var starred, mistaken, idle quote.List
	starred.Add(f.exclude.stored.StarredNames()...)
	for _, pattern := range f.exclude.unused() {
		switch {
		case f.exclude.shadowed(pattern):
		case meansOnePlace(pattern):
			mistaken.Add(pattern)
		default:
			idle.Add(pattern)
		}
	}
	f.caution(&starred, "these excludes are exactly the path of an input, so they leave out nothing but what has that name")
	f.caution(&mistaken, "these excludes match none of the paths as they are stored")
	if idle.Len() > 0 {
		f.reporter.Warn(report.Notice, "", fmt.Errorf("these excludes match nothing: %v", &idle))
	}
}

func (f *Finder) caution(names *quote.List, message string) {
	if names.Len() > 0 {
		f.reporter.Warn(report.Notice, "", report.Important(fmt.Errorf("%s: %v", message, names)))
	}
}

// linksToContent returns the named symlinks that lead to a folder, or to anything
// else that is not among the inputs.
func (f *Finder) linksToContent() *quote.List {
	var names quote.List
	if len(f.omissions.symlinks) == 0 {
		return &names
	}
	packed := map[disk.ID]bool{}
	for _, in := range f.found {
		packed[in.ID] = in.ID != disk.ID{}
	}
	for _, link := range f.omissions.symlinks {
		if target, err := disk.Stat(link.Source()); err != nil || target.IsDir() || !packed[disk.Describe(target).ID] {
			names.Add(link.root.given)
		}
	}
	return &names
}
