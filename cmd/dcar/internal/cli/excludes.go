package cli

import (
	"os"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/antidictionary/dcar/archive"
)

func (e *env) excludeFromFlag() cli.Flag {
	return valueFlag("exclude-from X", "leave out what matches the globs in `FILE`, one a line (repeatable)", func(name string) error {
		e.excludeLists = append(e.excludeLists, name)
		return nil
	})
}

// addListedExcludes adds to patterns those of --exclude-from. Operands are the
// names of the command's other inputs.
func (e *env) addListedExcludes(patterns *[]string, operands ...string) error {
	if slices.Contains(e.excludeLists, "-") && slices.Contains(operands, "-") {
		return usageErrorf("standard input cannot be both the list of excludes and an input")
	}
	for _, name := range e.excludeLists {
		listed, err := e.readList(name, func(list *os.File) ([]string, error) { return archive.ReadPatterns(list) })
		if err != nil {
			return err
		}
		*patterns = append(*patterns, listed...)
	}
	e.excludeLists = nil
	return nil
}

// readList reads the named file, or standard input for "-".
func (e *env) readList(name string, read func(*os.File) ([]string, error)) (lines []string, err error) {
	list := e.stdin
	if name != "-" {
		if list, err = os.Open(name); err != nil {
			return nil, err
		}
		defer list.Close()
	}
	lines, err = read(list)
	return lines, withName(displayName(name, "standard input"), err)
}
