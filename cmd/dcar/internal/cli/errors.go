package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"strconv"
	"strings"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/cmd/dcar/internal/crypt"
	"github.com/antidictionary/dcar/cmd/dcar/internal/manual"
	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/internal/disk"
	"github.com/antidictionary/dcar/internal/quote"
)

const (
	exitDone = iota
	exitFailed
	exitUsage
	exitDamaged
	exitSkipped
)

var exitCodes = []manual.Term{
	{Name: "0", Meaning: "done"},
	{Name: "1", Meaning: "failed"},
	{Name: "2", Meaning: "wrong usage"},
	{Name: "3", Meaning: "the archive is damaged or cut short; what could be saved was saved, and what was lost is named"},
	{Name: "4", Meaning: "done, but some inputs were skipped or changed while being read; each is named"},
}

func exitCode(err error) int {
	switch {
	case err == nil:
		return exitDone
	case errors.Is(err, archive.ErrDamaged):
		return exitDamaged
	case errors.Is(err, errUsage), errors.Is(err, archive.ErrOption), errors.Is(err, codecs.ErrOption), errors.Is(err, crypt.ErrArgument):
		return exitUsage
	case errors.Is(err, archive.ErrSkipped):
		return exitSkipped
	default:
		return exitFailed
	}
}

var errUsage = errors.New("wrong usage")

type usageError struct{ error }

func (usageError) Is(target error) bool { return target == errUsage }

// usageErrorf returns an error that ends the run with exit code 2.
func usageErrorf(format string, args ...any) error {
	return usageError{fmt.Errorf(format, args...)}
}

// flagError restores the second dash, which package flag leaves out of its messages.
func flagError(err error) error {
	return usageError{errors.New(strings.NewReplacer(`" for flag -`, `" for --`, `" for -`, `" for --`).Replace(err.Error()))}
}

// A quietError has been reported already, and only sets the exit code.
type quietError struct{ error }

func (q quietError) Unwrap() error { return q.error }

// hinted is an error with advice on what to do next.
type hinted struct {
	error
	hint string
}

func (h hinted) Unwrap() error { return h.error }

// hintIf adds the hint to err if it is of the given kind.
func hintIf(err, kind error, hint string) error {
	if errors.Is(err, kind) {
		return hinted{err, hint}
	}
	return err
}

// withName puts the name of the archive before an error, unless the error is
// about the command line or is a file's own.
func withName(name string, err error) error {
	if _, ownName := err.(*fs.PathError); err == nil || ownName || exitCode(err) == exitUsage { //nolint:errorlint // a wrapped one says more
		return err
	}
	return fmt.Errorf("%s: %w", name, err)
}

func (e *env) report(err error) {
	if _, quiet := errors.AsType[quietError](err); err == nil || quiet {
		return
	}
	// A reader such as head that has had enough needs no message. A lost archive does.
	if disk.ClosedPipe(err) && !e.writesArchive {
		return
	}
	if own, ok := err.(*fs.PathError); ok && quote.Needed(own.Path) { //nolint:errorlint // a wrapped one is in a message already
		err = &fs.PathError{Op: own.Op, Path: strconv.Quote(own.Path), Err: own.Err}
	}
	e.sayf("dcar: %s", err)
	if hint := e.hint(err); hint != "" {
		e.sayf("hint: %s", hint)
	}
}

func (e *env) hint(err error) string {
	if _, ok := errors.AsType[misplacedError](err); ok {
		return "give those parts their right names, and try again"
	}
	if h, ok := errors.AsType[hinted](err); ok {
		return h.hint
	}
	if flag, ok := errors.AsType[unknownFlagError](err); ok && flagPointer(e.command, flag.spelling) != "" {
		return flagPointer(e.command, flag.spelling)
	}
	if limit, ok := errors.AsType[*archive.LimitError](err); ok && limit.Option != "" {
		if limit.Option == "Memory" && limit.Limit < cmp.Or(e.memory, archive.DefaultMemory) {
			return "" // the limit is the system's, and the message says so
		}
		flag := map[string]string{"Memory": "--memory", "MaxSize": "--max-size"}[limit.Option]
		hint := fmt.Sprintf("raise %s to at least %dM", flag, (limit.Need-1)>>20+1)
		if e.writesArchive && e.command != "repair" && e.command != "convert" {
			hint += ", or lower --block-size"
		}
		return hint
	}
	switch usage := exitCode(err) == exitUsage; {
	case errors.Is(err, codecs.ErrOption), usage && errors.Is(err, codecs.ErrUnknownCodec):
		return "'dcar codecs' lists the codecs and their options"
	case usage:
		return fmt.Sprintf("see '%s'", strings.TrimSpace("dcar help "+e.command))
	case errors.Is(err, crypt.ErrNoKey):
		return "name the file with its secret key: -i FILE"
	case errors.Is(err, codecs.ErrUnknownCodec):
		return "it takes a dcar that was built with that codec"
	default:
		return ""
	}
}
