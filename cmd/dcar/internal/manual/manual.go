// Package manual turns the command definitions into help text, the command
// reference, the man page and shell completions, so that none can go stale.
//
// In a definition, the word in backquotes in a flag's usage names its value, and
// a name such as "a|b" lists the choices. A description is paragraphs of plain
// text, and its indented lines are examples.
package manual

import (
	"strings"

	"github.com/urfave/cli/v2"
)

// A Program is everything that the manual tells.
type Program struct {
	// Command has the name, summary, text and examples of the whole program.
	Command
	Commands    []Command
	ExitCodes   []Term
	Environment []Term
	// Codecs are the names that a value called CODEC completes to.
	Codecs []string
}

// A Term is a row of a two-column table.
type Term struct{ Name, Meaning string }

// A Command describes one command.
type Command struct {
	Name, Summary, Arguments string
	Paragraphs, Examples     []string
	Flags                    []Flag
}

// A Flag describes one flag. Value is empty if it takes none.
type Flag struct{ Short, Long, Value, Usage string }

// Describe reads a command's definition.
func Describe(definition *cli.Command) Command {
	c := Command{Name: definition.Name, Summary: definition.Usage, Arguments: definition.ArgsUsage}
	for paragraph := range strings.SplitSeq(definition.Description, "\n\n") {
		var words []string
		for line := range strings.Lines(paragraph) {
			if strings.HasPrefix(line, "  ") {
				c.Examples = append(c.Examples, strings.TrimSpace(line))
			} else {
				words = append(words, strings.Fields(line)...)
			}
		}
		if len(words) > 0 {
			c.Paragraphs = append(c.Paragraphs, strings.Join(words, " "))
		}
	}
	for _, flag := range definition.Flags {
		c.Flags = append(c.Flags, describeFlag(flag))
	}
	return c
}

func describeFlag(definition cli.Flag) Flag {
	var f Flag
	for _, name := range definition.Names() {
		if len(name) == 1 {
			f.Short = name
		} else {
			f.Long = name
		}
	}
	if documented, ok := definition.(cli.DocGenerationFlag); ok {
		parts := strings.Split(documented.GetUsage(), "`")
		f.Usage = strings.Join(parts, "")
		if len(parts) > 1 {
			f.Value = parts[1]
		} else if documented.TakesValue() {
			f.Value = "VALUE"
		}
	}
	return f
}

// Spellings returns the flag's names with their dashes, the short one first.
func (f Flag) Spellings() []string {
	var spellings []string
	if f.Short != "" {
		spellings = append(spellings, "-"+f.Short)
	}
	if f.Long != "" {
		spellings = append(spellings, "--"+f.Long)
	}
	return spellings
}

// Synopsis returns the flag as in "-j, --threads N".
func (f Flag) Synopsis() string {
	return strings.TrimSpace(strings.Join(f.Spellings(), ", ") + " " + f.Value)
}

// Synopsis returns how a command is called, as in "dcar cat [FLAGS] ARCHIVE".
func (p Program) Synopsis(c Command) string {
	flags := ""
	if len(c.Flags) > 0 {
		flags = "[FLAGS]"
	}
	return strings.Join(strings.Fields(strings.Join([]string{p.Name, c.Name, flags, c.Arguments}, " ")), " ")
}
