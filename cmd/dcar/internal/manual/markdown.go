package manual

import (
	"fmt"
	"slices"
	"strings"
)

var markdownText = strings.NewReplacer(`\`, `\\`, "*", `\*`, "|", `\|`, "<", `\<`, "[", `\[`)

// Markdown returns the command reference.
func (p Program) Markdown() string {
	var b strings.Builder
	b.WriteString("<!-- Generated from the command definitions: go test ./cmd/dcar/internal/cli -run Reference -update -->\n\n# Commands\n")
	var index []Term
	for _, c := range p.Commands {
		index = append(index, Term{fmt.Sprintf("[%s](#%s-%[1]s)", c.Name, p.Name), c.Summary})
	}
	markdownTable(&b, "Command", index, "")
	shared := p.sharedFlags()
	markdownBody(&b, p.Command, nil)
	for _, c := range p.Commands {
		fmt.Fprintf(&b, "\n## %s %s\n\n    %s\n\n%s.\n", p.Name, c.Name, p.Synopsis(c), markdownText.Replace(capitalize(c.Summary)))
		markdownBody(&b, c, shared)
	}
	b.WriteString("\n## Shared flags\n")
	markdownTable(&b, "Flag", flagTerms(shared), "`")
	b.WriteString("\n## Exit codes\n")
	markdownTable(&b, "Code", p.ExitCodes, "")
	b.WriteString("\n## Environment\n")
	markdownTable(&b, "Variable", p.Environment, "`")
	return b.String()
}

// sharedFlags returns those that several commands take in the same meaning. Where a name has
// more than one such meaning, only the first is shared, so that the name tells which.
func (p Program) sharedFlags() (shared []Flag) {
	seen := map[Flag]bool{}
	for _, c := range p.Commands {
		for _, f := range c.Flags {
			if seen[f] && !slices.ContainsFunc(shared, func(other Flag) bool { return other.Long == f.Long }) {
				shared = append(shared, f)
			}
			seen[f] = true
		}
	}
	slices.SortFunc(shared, func(a, b Flag) int { return strings.Compare(a.Long, b.Long) })
	return shared
}

func markdownBody(b *strings.Builder, c Command, shared []Flag) {
	for _, paragraph := range c.Paragraphs {
		fmt.Fprintf(b, "\n%s\n", Wrap(markdownText.Replace(paragraph), 0))
	}
	var own []Flag
	var sharedNames []string
	for _, f := range c.Flags {
		if slices.Contains(shared, f) {
			sharedNames = append(sharedNames, "`--"+f.Long+"`")
		} else {
			own = append(own, f)
		}
	}
	if len(own) > 0 {
		markdownTable(b, "Flag", flagTerms(own), "`")
	}
	if len(sharedNames) > 0 {
		fmt.Fprintf(b, "\n%s\n", Wrap("[Shared flags](#shared-flags): "+strings.Join(sharedNames, ", ")+".", 0))
	}
	if len(c.Examples) > 0 {
		fmt.Fprintf(b, "\n```sh\n%s\n```\n", strings.Join(c.Examples, "\n"))
	}
}

func markdownTable(b *strings.Builder, heading string, terms []Term, quote string) {
	fmt.Fprintf(b, "\n| %s | Meaning |\n|---|---|\n", heading)
	for _, term := range terms {
		fmt.Fprintf(b, "| %s | %s |\n", quote+strings.ReplaceAll(term.Name, "|", `\|`)+quote, markdownText.Replace(term.Meaning))
	}
}

func flagTerms(flags []Flag) []Term {
	var terms []Term
	for _, f := range flags {
		terms = append(terms, Term{f.Synopsis(), f.Usage})
	}
	return terms
}

func capitalize(s string) string { return strings.ToUpper(s[:1]) + s[1:] }
