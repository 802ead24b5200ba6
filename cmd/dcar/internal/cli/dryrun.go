package cli

import (
	"bufio"
	"cmp"
	"fmt"

	"github.com/antidictionary/dcar/archive"
)

// rehearseIf makes the options of a dry run name each entry on standard output, in
// place of a bar. The result ends the list, and returns a failure of that or of the work.
func (e *env) rehearseIf(dryRun bool, options *archive.Options) (end func(error) error) {
	if !dryRun {
		return func(err error) error { return err }
	}
	out := bufio.NewWriter(e.stdout)
	e.progress = "never"
	options.Visit = func(entry archive.Entry) { fmt.Fprintln(out, archive.Escape(entry.Path)) }
	return func(err error) error { return cmp.Or(out.Flush(), err) }
}
