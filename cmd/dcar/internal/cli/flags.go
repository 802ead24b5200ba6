package cli

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/antidictionary/dcar/archive"
)

// valueFlag returns a flag whose every use calls set. Names is as in "threads j".
func valueFlag(names, usage string, set func(string) error) cli.Flag {
	all := strings.Fields(names)
	return &cli.GenericFlag{Name: all[0], Aliases: all[1:], Usage: usage, Value: setter(set)}
}

// parsedFlag returns a flag that stores what parse makes of its value.
func parsedFlag[T any](names, usage string, destination *T, parse func(string) (T, error)) cli.Flag {
	return valueFlag(names, usage, func(value string) (err error) {
		*destination, err = parse(value)
		return err
	})
}

func boolFlag(names, usage string, destination *bool) cli.Flag {
	all := strings.Fields(names)
	return &cli.BoolFlag{Name: all[0], Aliases: all[1:], Usage: usage, Destination: destination}
}

// stringFlag refuses an empty value, which is most often an unset shell variable.
func stringFlag(names, usage string, destination *string) cli.Flag {
	return parsedFlag(names, usage, destination, func(value string) (string, error) {
		if value == "" {
			return "", errors.New("it is empty")
		}
		return value, nil
	})
}

// excludeFlag is no cli.StringSliceFlag, which would split values at commas, trim
// them, and spoil bytes that are not UTF-8.
func excludeFlag(patterns *[]string) cli.Flag {
	return valueFlag("exclude x", "leave out what matches `GLOB`, at any depth unless it starts with ./ (repeatable)", func(glob string) error {
		*patterns = append(*patterns, glob)
		return nil
	})
}

// A setter is the value of a flag. urfave/cli sets a flag again under each of its
// other names, to what Serialize returns: a string that no argument can be.
type setter func(string) error

const alreadySet = "\x00"

func (setter) String() string    { return "" }
func (setter) Serialize() string { return alreadySet }

func (set setter) Set(value string) error {
	if value == alreadySet {
		return nil
	}
	return set(value)
}

func (e *env) threadsFlag() cli.Flag {
	return parsedFlag("threads j", "use at most `N` threads (default: 0, one for each core)", &e.threads, parseCount)
}

func (e *env) memoryFlag() cli.Flag {
	usage := fmt.Sprintf("keep blocks and models within `SIZE` (default: %dG, or what the system leaves)", archive.DefaultMemory>>30)
	return parsedFlag("memory", usage, &e.memory, parseSize)
}

func (e *env) quietFlag() cli.Flag {
	return boolFlag("quiet q", "print only warnings and errors", &e.quiet)
}

func (e *env) verboseFlag() cli.Flag {
	return boolFlag("verbose v", "name each entry on standard error", &e.verbose)
}

func (e *env) progressFlag() cli.Flag {
	usage := "show a progress bar: `auto|always|never` (default: auto, on a terminal)"
	return parsedFlag("progress", usage, &e.progress, func(value string) (string, error) {
		if !slices.Contains([]string{"auto", "always", "never"}, value) {
			return "", errors.New("want auto, always or never")
		}
		return value, nil
	})
}

// withCommonFlags adds the flags that the commands on archives share.
func (e *env) withCommonFlags(flags ...cli.Flag) []cli.Flag {
	return append(flags, e.threadsFlag(), e.memoryFlag(), e.quietFlag(), e.verboseFlag(), e.progressFlag())
}

// withReadFlags is withCommonFlags for a command that reads an archive.
func (e *env) withReadFlags(flags ...cli.Flag) []cli.Flag {
	return e.withCommonFlags(append(flags, e.identityFlag())...)
}

func parseCount(value string) (int, error) {
	n, err := strconv.Atoi(value)
	if err != nil || n < 0 {
		return 0, errors.New("want a whole number, 0 or more")
	}
	return n, nil
}

var sizePattern = regexp.MustCompile(`^(\d+(?:\.\d+)?) ?(?:([KMGT])(I?B?)|B?)$`)

// parseSize reads a positive size. 64M and 64MiB are powers of 1024, 64MB of 1000.
func parseSize(value string) (int64, error) {
	match := sizePattern.FindStringSubmatch(strings.ToUpper(value))
	if match == nil {
		return 0, errors.New("want a size such as 65536, 64K, 64M or 1.5GiB")
	}
	size, _ := strconv.ParseFloat(match[1], 64) // too many digits give infinity
	if match[2] != "" {
		base := 1024.0
		if match[3] == "B" {
			base = 1000
		}
		size *= math.Pow(base, float64(1+strings.Index("KMGT", match[2])))
	}
	if size < 1 || size >= 1<<62 {
		return 0, errors.New("the size is out of range")
	}
	return int64(size), nil
}
