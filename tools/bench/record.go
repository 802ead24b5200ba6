package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
)

// results are in the order measured. A later one replaces an earlier one of the same set and tool.
type results []result

func (rs results) find(set, tool string) (result, bool) {
	for _, r := range slices.Backward(rs) {
		if r.set == set && r.tool == tool {
			return r, true
		}
	}
	return result{}, false
}

// A record holds the results of one run, and keeps them in a file if it has one.
type record struct {
	file    string
	results results
}

// A row of a run that took only sizes ends after the archive's bytes.
const (
	recordHead  = "set\ttool\toriginal\tarchive\tpack_s\tunpack_s\tpack_memory\tunpack_memory\n"
	sizeColumns = 4
)

func openRecord(file string) (*record, error) {
	if file == "" {
		return &record{}, nil
	}
	rs, err := readResults(file)
	if errors.Is(err, fs.ErrNotExist) {
		err = os.WriteFile(file, []byte(recordHead), 0o666)
	}
	return &record{file, rs}, err
}

func (rec *record) add(r result) error {
	rec.results = append(rec.results, r)
	if rec.file == "" {
		return nil
	}
	row := fmt.Sprintf("%s\t%s\t%d\t%d", r.set, r.tool, r.original, r.archive)
	if r.timed {
		row += fmt.Sprintf("\t%.3f\t%.3f\t%d\t%d", r.pack.seconds, r.unpack.seconds, r.pack.memory, r.unpack.memory)
	}
	file, err := os.OpenFile(rec.file, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintln(file, row)
	return errors.Join(err, file.Close())
}

func readResults(file string) (results, error) {
	data, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	rows, ok := strings.CutPrefix(string(data), recordHead)
	if !ok {
		return nil, fmt.Errorf("%s was not written by -record", file)
	}
	var rs results
	for row := range strings.Lines(rows) {
		r, err := parseResult(row)
		if err != nil {
			return nil, fmt.Errorf("%s, line %d: %w", file, len(rs)+2, err)
		}
		rs = append(rs, r)
	}
	return rs, nil
}

func parseResult(row string) (result, error) {
	fields := strings.Split(row, "\t")
	if len(fields) < sizeColumns {
		return result{}, errors.New("too few columns")
	}
	r := result{set: fields[0], tool: fields[1], timed: len(fields) > sizeColumns}
	numbers := []any{&r.original, &r.archive}
	if r.timed {
		numbers = append(numbers, &r.pack.seconds, &r.unpack.seconds, &r.pack.memory, &r.unpack.memory)
	}
	_, err := fmt.Sscan(strings.Join(fields[2:], " "), numbers...)
	return r, err
}
