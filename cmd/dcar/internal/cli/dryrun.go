package cli

import (
	"bufio"
	"cmp"
	"fmt"

	"github.com/antidictionary/dcar/archive"
)

// rehearseIf makes the options of a dry run list each entry on standard output, in
// place of a bar. The result ends the list, and returns a failure of that or of the work.
func (e *env) rehearseIf(dryRun bool, options *archive.Options) (end func(error) error) {
	if !dryRun {
		return func(err error) error { return err }
	}
	e.dryRunList, e.progress, options.Visit = bufio.NewWriter(e.stdout), "never", e.listEntry
	return func(err error) error { return cmp.Or(e.dryRunList.Flush(), err) }
}

func (e *env) listEntry(entry archive.Entry) { e.listLine(archive.Escape(entry.Path)) }

// listLine adds to the list of entries that a dry run or --verbose asks for.
func (e *env) listLine(line string) {
	if e.dryRunList != nil {
		fmt.Fprintln(e.dryRunList, line)
	} else if e.verbose {
		e.sayf("%s", line)
	}
}
