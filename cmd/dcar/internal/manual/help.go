package manual

import (
	"fmt"
	"strings"
)

const helpWidth = 80

// Help returns what "dcar help" prints.
func (p Program) Help() string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s: %s\n\nUsage: %[1]s COMMAND [FLAGS] [ARGUMENTS]\n       %[1]s --version\n", p.Name, p.Summary)
	var commands []Term
	for _, c := range p.Commands {
		commands = append(commands, Term{c.Name, c.Summary})
	}
	writeTerms(&b, "Commands", commands)
	writeParagraphs(&b, p.Paragraphs)
	writeExamples(&b, p.Examples)
	writeTerms(&b, "Exit codes", p.ExitCodes)
	return b.String()
}

// CommandHelp returns what "dcar help COMMAND" prints.
func (p Program) CommandHelp(c Command) string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s %s: %s\n\nUsage: %s\n", p.Name, c.Name, c.Summary, p.Synopsis(c))
	writeParagraphs(&b, c.Paragraphs)
	var flags []Term
	for _, f := range c.Flags {
		if f.Short == "" {
			flags = append(flags, Term{"    " + f.Synopsis(), f.Usage})
		} else {
			flags = append(flags, Term{f.Synopsis(), f.Usage})
		}
	}
	writeTerms(&b, "Flags", flags)
	writeExamples(&b, c.Examples)
	return b.String()
}

func writeParagraphs(b *strings.Builder, paragraphs []string) {
	for _, paragraph := range paragraphs {
		fmt.Fprintf(b, "\n%s\n", Wrap(paragraph, 0))
	}
}

func writeExamples(b *strings.Builder, examples []string) {
	if len(examples) > 0 {
		fmt.Fprintf(b, "\nExamples:\n  %s\n", strings.Join(examples, "\n  "))
	}
}

func writeTerms(b *strings.Builder, heading string, terms []Term) {
	if len(terms) > 0 {
		fmt.Fprintf(b, "\n%s:\n%s", heading, Table(terms))
	}
}

// Table returns terms in two indented columns that fit a terminal.
func Table(terms []Term) string {
	const widest = 26 // a longer name gets a line of its own
	width := 0
	for _, term := range terms {
		if len(term.Name) <= widest {
			width = max(width, len(term.Name))
		}
	}
	var b strings.Builder
	for _, term := range terms {
		if len(term.Name) > width {
			fmt.Fprintf(&b, "  %s\n", term.Name)
			term.Name = ""
		}
		fmt.Fprintf(&b, "  %-*s  %s\n", width, term.Name, Wrap(term.Meaning, width+4))
	}
	return b.String()
}

// Wrap breaks text that starts at the column indent into lines that all do.
func Wrap(text string, indent int) string {
	var b strings.Builder
	column := indent
	for i, word := range strings.Fields(text) {
		if i > 0 && column+len(word) >= helpWidth {
			b.WriteString("\n" + strings.Repeat(" ", indent))
			column = indent
		} else if i > 0 {
			word = " " + word
		}
		b.WriteString(word)
		column += len(word)
	}
	return b.String()
}
