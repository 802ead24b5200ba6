package convert

import (
	"errors"
	"fmt"
	"slices"

	"github.com/antidictionary/dcar/archive"
)

// A ledger keeps account of what a conversion has kept and what it has not.
type ledger struct {
	Options
	result Result
	// drops is what entries were stored without. It is told once, at the end.
	drops []drop
}

type drop struct {
	what, first string
	count       int
}

// count enters a member that was stored.
func (l *ledger) count(path string, m member) {
	l.result.Entries++
	if m.Type == archive.TypeFile {
		l.result.Files++
		l.result.Size += m.Size
	}
	for _, extra := range m.extras {
		l.note(extra, path)
	}
}

// note records that the entry at path, or the archive if that is "", has lost a detail.
func (l *ledger) note(what, path string) {
	const mostKinds, others = 50, "details of yet other kinds"
	i := slices.IndexFunc(l.drops, func(d drop) bool { return d.what == what })
	if i < 0 && len(l.drops) >= mostKinds && what != others {
		l.note(others, path)
		return
	}
	if i < 0 {
		i, l.drops = len(l.drops), append(l.drops, drop{what: what, first: path})
	}
	l.drops[i].count++
}

// lose names a member that is left out against the user's wish.
func (l *ledger) lose(path string, why error) {
	if errors.Is(why, archive.ErrDamaged) {
		l.warn(archive.WarnLost, path, why)
	} else {
		l.warn(archive.WarnSkipped, path, why)
	}
}

func (l *ledger) warn(kind archive.WarningKind, path string, why error) {
	l.Warn(archive.Warning{Kind: kind, Path: path, Err: why})
	if kind == archive.WarnLost {
		l.result.Shortfall = damage("the files that are named above are lost")
	} else if l.result.Shortfall == nil {
		l.result.Shortfall = errNotAllKept
	}
}

var errNotAllKept = notAllKeptError{}

type notAllKeptError struct{}

func (notAllKeptError) Error() string { return "not everything could be kept as it was" }
func (notAllKeptError) Unwrap() error { return archive.ErrSkipped }

func (l *ledger) close() Result {
	for _, d := range l.drops {
		where := ""
		if d.count > 1 {
			where = fmt.Sprintf(" (%s and %d more)", archive.Escape(d.first), d.count-1)
		} else if d.first != "" {
			where = fmt.Sprintf(" (%s)", archive.Escape(d.first))
		}
		l.Warn(archive.Warning{Kind: archive.WarnNotice, Err: fmt.Errorf("not kept: %s%s", d.what, where)})
	}
	return l.result
}
