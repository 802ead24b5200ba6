package cli

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/antidictionary/dcar/cmd/dcar/internal/manual"
	"github.com/antidictionary/dcar/codecs"
)

var overview = &cli.Command{
	Name:  "dcar",
	Usage: "an archiver that compresses with antidictionaries",
	Description: `Flags go before or after the arguments, and -- ends them. The name - is standard
input or output. Data goes to standard output and all else to standard error.
Sizes read as 64M or 64MiB (64MB is decimal). 'dcar help COMMAND' shows a
command's flags.

  dcar pack notes.dcar notes
  dcar list -l notes.dcar
  dcar verify notes.dcar
  dcar unpack notes.dcar -C restored`,
}

// Manual describes the program, for its help, reference, man page and completions.
func Manual() manual.Program {
	p := manual.Program{Command: manual.Describe(overview), ExitCodes: exitCodes, Environment: []manual.Term{{
		Name:    sourceDateEpoch,
		Meaning: "seconds since 1970; unless --mtime is given, pack stores any later time as this one",
	}}}
	for _, command := range commands(&env{}) {
		p.Commands = append(p.Commands, manual.Describe(command))
	}
	for _, codec := range codecs.All() {
		p.Codecs = append(p.Codecs, codec.Info().Name)
	}
	p.Codecs = append(p.Codecs, codecs.Auto)
	return p
}

func helpCommand(e *env) *cli.Command {
	return &cli.Command{
		Name: "help", Usage: "show the commands, or the flags and examples of one", ArgsUsage: "[COMMAND]",
		Description: "  dcar help pack",
		Action: func(c *cli.Context) error {
			args, err := operands(c, 0, 1)
			if err != nil {
				return err
			}
			program := Manual()
			text := program.Help()
			if len(args) == 1 {
				command := findCommand(c.App.Commands, args[0])
				if command == nil {
					e.command = ""
					return unknownCommand(c.App.Commands, args[0])
				}
				text = program.CommandHelp(manual.Describe(command))
			}
			_, err = fmt.Fprint(e.stdout, text)
			return err
		},
	}
}
