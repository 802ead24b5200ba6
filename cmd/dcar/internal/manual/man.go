package manual

import (
	"fmt"
	"strings"
	"time"
)

// roff keeps a line from being read as a request, and its dashes and quotes
// from being typeset, so that they can be pasted into a shell.
func roff(line string) string {
	return `\&` + strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`).Replace(line)
}

// Man returns the manual page.
func (p Program) Man(version string, date time.Time) string {
	var b strings.Builder
	fmt.Fprintf(&b, ".TH %s 1 %s \"%s %s\"\n.nh\n.ad l\n", strings.ToUpper(p.Name), date.UTC().Format(time.DateOnly), p.Name, version)
	fmt.Fprintf(&b, ".SH NAME\n%s \\- %s\n.SH SYNOPSIS\n.nf\n", p.Name, p.Summary)
	for _, c := range p.Commands {
		fmt.Fprintln(&b, roff(p.Synopsis(c)))
	}
	fmt.Fprintf(&b, "%s\n.fi\n.SH DESCRIPTION\n", roff(p.Name+" --version"))
	manBody(&b, p.Command)
	b.WriteString(".SH COMMANDS\n")
	for _, c := range p.Commands {
		fmt.Fprintf(&b, ".SS %s\n%s.\n", roff(p.Synopsis(c)), roff(capitalize(c.Summary)))
		manBody(&b, c)
	}
	b.WriteString(".SH EXIT STATUS\n")
	manTerms(&b, p.ExitCodes)
	b.WriteString(".SH ENVIRONMENT\n")
	manTerms(&b, p.Environment)
	return b.String()
}

func manBody(b *strings.Builder, c Command) {
	for _, paragraph := range c.Paragraphs {
		fmt.Fprintf(b, ".PP\n%s\n", roff(paragraph))
	}
	manTerms(b, flagTerms(c.Flags))
	b.WriteString(".PP\nExamples:\n.RS 4\n.nf\n")
	for _, example := range c.Examples {
		fmt.Fprintln(b, roff(example))
	}
	b.WriteString(".fi\n.RE\n")
}

func manTerms(b *strings.Builder, terms []Term) {
	for _, term := range terms {
		fmt.Fprintf(b, ".TP\n\\fB%s\\fR\n%s\n", roff(term.Name), roff(term.Meaning))
	}
}
