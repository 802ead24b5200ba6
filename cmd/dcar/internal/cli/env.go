package cli

import (
	"bufio"
	"errors"
	"fmt"
	"os"

	"golang.org/x/term"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/cmd/dcar/internal/crypt"
)

// An env is what the commands share: the standard streams, the common flags and
// the state of one run.
type env struct {
	stdin, stdout, stderr *os.File

	threads        int   // 0 is every core
	memory         int64 // 0 is the library's default
	quiet, verbose bool
	gunzip         bool // cat prints what gzip files hold
	progress       string
	keys           crypt.Keyring
	excludeLists   []string
	volumeSize     int64 // 0 is one file
	// moreParts holds, for an operand that is a part of an archive, the others that were named after it.
	moreParts map[string][]string

	command       string
	writesArchive bool
	decrypted     bool          // an input was encrypted
	readDcar      bool          // an input was a dcar archive
	parts         *partedInput  // nil unless the input that is being read is in parts
	bar           *bar          // nil unless one is showing
	dryRunList    *bufio.Writer // nil unless this is a dry run
	interruption  os.Signal     // the signal that stopped the work, if one did
}

// sayf writes a line to standard error, above the bar if there is one. Whatever
// in it could drive a terminal is escaped.
func (e *env) sayf(format string, args ...any) {
	line := printable(fmt.Sprintf(format, args...)) + "\n"
	if e.bar == nil || !e.bar.printAbove(line) {
		fmt.Fprint(e.stderr, line)
	}
}

// notef is sayf for what -q leaves out.
func (e *env) notef(format string, args ...any) {
	if !e.quiet {
		e.sayf(format, args...)
	}
}

func (e *env) warn(w archive.Warning) {
	if w.Important() || !e.quiet {
		e.sayf("dcar: %s%s", w, e.parts.locate(w.Err))
	}
}

// options returns the library's options for the common flags.
func (e *env) options() archive.Options {
	options := archive.Options{Threads: e.threads, Memory: e.memory, Warn: e.warn}
	options.Progress = func(p archive.Progress) {
		e.bar.update(p)
	}
	if e.verbose {
		options.Visit = e.listEntry
	}
	return options
}

// checkOutput refuses to put an archive on a terminal, or in place of parts, by accident.
func (e *env) checkOutput(name string, force bool) error {
	e.writesArchive = true
	if name == "-" && !force && isTerminal(e.stdout) {
		return hinted{errors.New("standard output is a terminal"), "redirect it, or use -f to write an archive there"}
	}
	return e.checkVolumes(name, force)
}

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }
