// Refdecoder unpacks a dcar archive:
//
//	go run ./spec/refdecoder ARCHIVE DIR
//
// It was written from the pages in spec/ alone and shares no code with dcar, to
// show that those pages are complete. It keeps their order and their names, and
// is plain where it could be fast: it holds the whole archive in memory, and
// every block that it has decoded.
//
// It replaces nothing that is already in DIR, and sets no owners. It sets extended
// attributes on Linux, and warns of each that it cannot set. On failure it
// exits with 1, and its last line starts with "refdecoder: KIND: ", where KIND
// is not-archive, newer-version, unsupported, cut-short, invalid, limit or unsafe.
package main

import (
	"errors"
	"fmt"
	"os"
	"strconv"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		report(err)
		os.Exit(1)
	}
}

func run(args []string) error {
	if len(args) != 2 {
		return errNotArchive.because("usage: refdecoder ARCHIVE DIR")
	}
	input, err := readInput(args[0])
	if err != nil {
		return err
	}
	if err := checkSignature(input); err != nil {
		return err
	}
	out, err := newUnpacker(args[1])
	if err != nil {
		return err
	}
	err = readArchive(input, out)
	// What was restored before a failure still gets its folders' modes and times.
	if closeErr := out.close(); err == nil {
		err = closeErr
	}
	return err
}

func readInput(path string) ([]byte, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, errNotArchive.because(strconv.Quote(err.Error()))
	}
	if err := checkMemory(uint64(info.Size())); err != nil {
		return nil, err
	}
	input, err := os.ReadFile(path)
	if err != nil {
		return nil, errNotArchive.because(strconv.Quote(err.Error()))
	}
	return input, nil
}

// report prints an error on one line. One that has no kind came from the
// system, such as a full disk, and counts as a limit.
func report(err error) {
	if _, known := errors.AsType[kind](err); !known {
		err = errLimit.because(strconv.Quote(err.Error()))
	}
	fmt.Fprintln(os.Stderr, "refdecoder:", err)
}
