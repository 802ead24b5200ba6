package archive

import (
	"context"

	"github.com/antidictionary/dcar/archive/internal/reading"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/selection"
)

// A Selection picks entries by path. The zero value picks all.
//
// In a pattern, "*", "?" and "[a-z]" match within an element of a path, "**"
// matches any number of elements, and "{a,b}" either text. A pattern takes the
// paths that it matches, and all under them. One that ends in "/" or "/**" matches
// only folders. Composed and decomposed spellings of a name (NFC and NFD) match
// each other.
//
// A pattern that is exactly the path of an entry is that path, and no glob. So is
// one without a "*" that is exactly a name further down. To find that out, an
// archive in a pipe is first copied to a temporary file if a pattern has wildcards
// but no "*".
type Selection struct {
	// Patterns, if there are any, pick what they take. They are matched from the top
	// of the archive, but one with a wildcard and no slash is matched at any depth.
	// One that takes nothing gives [ErrNoMatch], after the others are served.
	Patterns []string
	// Exclude drops what its patterns take. They are matched at any depth, unless
	// they start with "/" or "./".
	Exclude []string
}

// selecting runs an operation on the selected entries, and returns its outcome.
func (r *Reader) selecting(
	ctx context.Context, sel Selection, run func(*reading.Archive, *report.Reporter, *selection.Selector) error,
) (Summary, error) {
	reporter, err := r.opts.newReporter()
	if err != nil {
		return Summary{}, err
	}
	selector, err := selection.New(sel.Patterns, sel.Exclude)
	if err != nil {
		return Summary{}, err
	}
	archive := r.archive
	if archive.IsPipe() && selector.Undecided(true) {
		var release func()
		if archive, release, err = archive.Spool(ctx, reporter); err != nil {
			return Summary{}, err
		}
		defer release()
	}
	if !archive.IsPipe() && selector.Undecided(false) {
		err = archive.List(ctx, reporter.Silent(), func(path string, folder bool) bool {
			selector.Wants(path, folder)
			return false
		}, nil)
	}
	if err == nil {
		err = selector.Decide()
	}
	if err == nil {
		err = selector.Check(run(archive, reporter, selector))
		selector.ReportNames(reporter)
	}
	return Summary(reporter.Summary), reporter.Outcome(err)
}
