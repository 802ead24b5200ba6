package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
	"github.com/xrash/smetrics"

	"github.com/antidictionary/dcar/cmd/dcar/internal/manual"
)

// errHelp means that the arguments ask for help.
var errHelp = errors.New("help wanted")

// normalize finds the command in args, and rewrites the rest as the flags, each
// under its main name, then "--", then the operands. That is the only form that
// urfave/cli reads as users expect: it takes no flag after an operand, no -j8,
// and no mix of a flag's two names.
func normalize(commands []*cli.Command, args []string) (name string, rest []string, err error) {
	for i, arg := range args {
		command := findCommand(commands, arg)
		if command == nil {
			continue
		}
		// Flags may come before the command, and one's value may look like a command.
		if _, operands, err := splitArgs(command, args[:i]); len(operands) > 0 || err != nil && !errors.Is(err, errHelp) {
			continue
		}
		flags, operands, err := splitArgs(command, slices.Concat(args[:i], args[i+1:]))
		if errors.Is(err, errHelp) {
			return "help", []string{command.Name}, nil
		}
		return command.Name, slices.Concat(flags, []string{"--"}, operands), err
	}
	if args[0] == "-h" || args[0] == "--help" || args[0] == "-help" {
		return "help", nil, nil
	}
	return "", nil, unknownCommand(commands, args[0])
}

func findCommand(commands []*cli.Command, name string) *cli.Command {
	return (&cli.Command{Subcommands: commands}).Command(cmp.Or(commandAliases[name], name))
}

func unknownCommand(commands []*cli.Command, name string) error {
	if pointer := commandPointer(name); pointer != "" {
		return hinted{usageErrorf("want a command first, not %q", name), pointer}
	}
	if strings.HasPrefix(name, "-") {
		return usageErrorf("want a command first, not %q", name)
	}
	var names []string
	for _, command := range commands {
		names = append(names, command.Name)
	}
	return usageErrorf("unknown command %q%s", name, suggest(name, names))
}

// suggest returns a question that offers the name closest to a mistyped one, if any is close.
func suggest(typed string, names []string) string {
	question, best := "", 0.8
	for _, name := range names {
		if likeness := smetrics.JaroWinkler(strings.TrimLeft(typed, "-"), strings.TrimLeft(name, "-"), 0.7, 4); likeness > best {
			question, best = "; did you mean "+name+"?", likeness
		}
	}
	return question
}

// An argScanner reads flags in the manner of getopt_long.
type argScanner struct {
	known []manual.Flag
	args  []string // not yet read
	flags []string
}

func splitArgs(command *cli.Command, args []string) (flags, operands []string, err error) {
	s := argScanner{known: manual.Describe(command).Flags, args: args}
	for len(s.args) > 0 && err == nil {
		switch arg := s.next(); {
		case arg == "--":
			return s.flags, append(operands, s.args...), nil
		case arg == "-" || !strings.HasPrefix(arg, "-"):
			operands = append(operands, arg)
		case strings.HasPrefix(arg, "--"):
			err = s.long(arg)
		case s.isLong("-" + arg): // as Go programmers write it: -json
			err = s.long("-" + arg)
		default:
			err = s.shorts(arg[1:])
		}
	}
	return s.flags, operands, err
}

func (s *argScanner) next() string {
	arg := s.args[0]
	s.args = s.args[1:]
	return arg
}

func (s *argScanner) isLong(arg string) bool {
	spelling, _, _ := strings.Cut(arg, "=")
	_, err := s.lookUp(spelling)
	return !errors.Is(err, errUsage)
}

func (s *argScanner) long(arg string) error {
	spelling, value, attached := strings.Cut(arg, "=")
	flag, err := s.lookUp(spelling)
	if err != nil {
		return err
	}
	return s.add(flag, spelling, value, attached)
}

// shorts reads a bundle such as "fvj8".
func (s *argScanner) shorts(letters string) error {
	for i, letter := range letters {
		spelling := "-" + string(letter)
		flag, err := s.lookUp(spelling)
		if err != nil {
			return err
		}
		rest := letters[i+1:]
		if flag.Value != "" {
			return s.add(flag, spelling, strings.TrimPrefix(rest, "="), rest != "")
		}
		if err := s.add(flag, spelling, "", false); err != nil {
			return err
		}
	}
	return nil
}

func (s *argScanner) lookUp(spelling string) (manual.Flag, error) {
	var spellings []string
	for _, flag := range s.known {
		if slices.Contains(flag.Spellings(), spelling) {
			return flag, nil
		}
		if flag.Long != "" {
			spellings = append(spellings, "--"+flag.Long)
		}
	}
	if spelling == "-h" || spelling == "--help" {
		return manual.Flag{}, errHelp
	}
	return manual.Flag{}, unknownFlagError{usageError{fmt.Errorf("unknown flag %s%s", spelling, suggest(spelling, spellings))}, spelling}
}

func (s *argScanner) add(flag manual.Flag, spelling, value string, attached bool) error {
	switch {
	case attached && flag.Long == "passphrase": // the usual message would repeat it
		return usageErrorf("a passphrase is never taken as an argument, where others can see it; --passphrase alone asks for one")
	case attached:
	case flag.Value == "":
		value = "true"
	case len(s.args) == 0:
		return usageErrorf("%s needs a value: %s", spelling, flag.Value)
	default:
		value = s.next()
	}
	s.flags = append(s.flags, "--"+cmp.Or(flag.Long, flag.Short)+"="+value)
	return nil
}

// operands returns the command's operands, which must number from least to most.
// A negative most is no limit.
func operands(c *cli.Context, least, most int) ([]string, error) {
	switch args := c.Args().Slice(); {
	case len(args) < least:
		return nil, usageErrorf("too few arguments: want %s", c.Command.ArgsUsage)
	case most >= 0 && len(args) > most:
		return nil, usageErrorf("unexpected argument %q", args[most])
	default:
		return args, nil
	}
}
