package recovery

import (
	"errors"
	"io"
	"slices"

	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/format"
)

// A Survey is what a scan of an archive found.
type Survey struct {
	// Damaged says that some of the archive's bytes are wrong, missing or extra.
	Damaged bool
	groups  map[int64]*foundGroup // by start
}

// foundGroup holds the recovery records that survive of one group.
type foundGroup struct {
	format.Group
	sequence   int64                    // of its first recovery record
	byCodeword map[int][]records.Record // in no order
	// shifts lists how far its records lie from where they were written, which is
	// not 0 once bytes before them were lost or added.
	shifts []int64
}

// maxShifts bounds the places in which each sector is looked for.
const maxShifts = 8

// Scan reads a whole archive and notes where its sound recovery records are.
func Scan(archive io.Reader) (*Survey, error) {
	survey := &Survey{groups: map[int64]*foundGroup{}}
	scanner := records.NewScanner(archive)
	body := make([]byte, format.KindRecovery.MaxBody())
	for {
		record, err := scanner.Next(true)
		if err == nil && record.Kind == format.KindRecovery {
			if err = scanner.Body(body[:record.Length]); err == nil {
				survey.add(record, body[:record.Length])
			}
		}
		if _, damaged := errors.AsType[*records.DamageError](err); damaged {
			survey.Damaged = true
		} else if err == io.EOF { //nolint:errorlint // a wrapped EOF is a failure
			return survey, nil
		} else if err != nil {
			return nil, err
		}
	}
}

// Protected reports whether any recovery record was found.
func (s *Survey) Protected() bool {
	return len(s.groups) > 0
}

func (s *Survey) add(record records.Record, body []byte) {
	r, err := format.ParseRecovery(body)
	if err != nil || record.Sequence < int64(r.Index) {
		return
	}
	g := s.groups[r.Start]
	if g == nil {
		g = &foundGroup{Group: r.Group, sequence: record.Sequence - int64(r.Index), byCodeword: map[int][]records.Record{}}
		s.groups[r.Start] = g
	}
	if g.Group != r.Group {
		return
	}
	codeword, _ := g.Place(r.Index)
	g.byCodeword[codeword] = append(g.byCodeword[codeword], record)
	shift := record.Offset - (r.Start + r.Length + r.Distance)
	if !slices.Contains(g.shifts, shift) {
		g.shifts = append(g.shifts[:min(len(g.shifts), maxShifts-1)], shift)
	}
}
