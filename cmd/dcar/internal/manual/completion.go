package manual

import (
	"fmt"
	"strings"
)

// A completion is what a shell offers for a flag's value: files, folders, some
// words or nothing.
type completion struct {
	files, folders bool
	words          string
}

func (p Program) complete(f Flag) completion {
	switch {
	case f.Value == "FILE" || f.Value == "NEW" || f.Value == "GLOB":
		return completion{files: true}
	case f.Value == "DIR":
		return completion{folders: true}
	case f.Value == "CODEC":
		return completion{words: strings.Join(p.Codecs, " ")}
	case strings.Contains(f.Value, "|"):
		return completion{words: strings.ReplaceAll(f.Value, "|", " ")}
	default:
		return completion{}
	}
}

func (p Program) commandNames() string {
	var names []string
	for _, c := range p.Commands {
		names = append(names, c.Name)
	}
	return strings.Join(names, " ")
}

// brief returns the start of a flag's usage, which is all that fits in a menu.
func (f Flag) brief() string {
	brief, _, _ := strings.Cut(f.Usage, " (")
	brief, _, _ = strings.Cut(brief, ": ")
	return brief
}

const bashScript = `# bash completion for %[1]s
_%[1]s() {
	local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD-1]} flags
	# bash splits --flag=value into three words.
	if [[ $word == = ]]; then word=; elif [[ $before == = ]]; then before=${COMP_WORDS[COMP_CWORD-2]}; fi
	if ((COMP_CWORD == 1)) || [[ ${COMP_WORDS[1]} == help ]]; then
		COMPREPLY=($(compgen -W "%[2]s --help --version" -- "$word"))
		return
	fi
	case ${COMP_WORDS[1]}:$before in
%[3]s	esac
	case ${COMP_WORDS[1]} in
%[4]s	esac
	if [[ $word == -* ]]; then COMPREPLY=($(compgen -W "$flags --help" -- "$word")); fi
}
complete -o default -F _%[1]s %[1]s
`

// Bash returns the completion script for bash.
func (p Program) Bash() string {
	var values, flags strings.Builder
	for _, c := range p.Commands {
		var spellings []string
		for _, f := range c.Flags {
			spellings = append(spellings, f.Spellings()...)
			var action string
			switch offer := p.complete(f); {
			case f.Value == "" || offer.files:
				continue
			case offer.folders:
				action = `compopt +o default -o dirnames 2>/dev/null`
			case offer.words != "":
				action = fmt.Sprintf(`COMPREPLY=($(compgen -W "%s" -- "$word"))`, offer.words)
			default:
				action = `compopt +o default 2>/dev/null`
			}
			fmt.Fprintf(&values, "\t%s:%s) %s; return ;;\n", c.Name, strings.Join(f.Spellings(), " | "+c.Name+":"), action)
		}
		fmt.Fprintf(&flags, "\t%s) flags=%q ;;\n", c.Name, strings.Join(spellings, " "))
	}
	return fmt.Sprintf(bashScript, p.Name, p.commandNames(), &values, &flags)
}

const zshScript = `#compdef %s

if ((CURRENT == 2)) || [[ $words[2] == help ]]; then
	local -a subcommands=(
%s	)
	_describe command subcommands
	return
fi
shift words
((CURRENT--))
case $words[1] in
%sesac
`

var zshText = strings.NewReplacer("'", `'\''`, "[", `\[`, "]", `\]`, `\`, `\\`)

// Zsh returns the completion function for zsh, whose file is named _PROGRAM.
func (p Program) Zsh() string {
	var commands, cases strings.Builder
	for _, c := range p.Commands {
		fmt.Fprintf(&commands, "\t\t'%s:%s'\n", c.Name, zshText.Replace(c.Summary))
		fmt.Fprintf(&cases, "%s)\n\t_arguments -s -S \\\n", c.Name)
		for _, f := range c.Flags {
			for _, spelling := range f.Spellings() {
				fmt.Fprintf(&cases, "\t\t'%s' \\\n", p.zshFlag(f, spelling))
			}
		}
		cases.WriteString("\t\t'--help[show help]' '*:file:_files'\n\t;;\n")
	}
	return fmt.Sprintf(zshScript, p.Name, &commands, &cases)
}

func (p Program) zshFlag(f Flag, spelling string) string {
	description := "[" + zshText.Replace(f.brief()) + "]"
	if f.Value == "" {
		return spelling + description
	}
	joiner, action := "+", " "
	if strings.HasPrefix(spelling, "--") {
		joiner = "="
	}
	switch offer := p.complete(f); {
	case offer.files:
		action = "_files"
	case offer.folders:
		action = "_files -/"
	case offer.words != "":
		action = "(" + offer.words + ")"
	}
	return "*" + spelling + joiner + description + ":" + strings.ReplaceAll(f.Value, ":", `\:`) + ":" + action
}

var fishText = strings.NewReplacer("'", `\'`, `\`, `\\`)

// Fish returns the completion script for fish.
func (p Program) Fish() string {
	var b strings.Builder
	fmt.Fprintf(&b, "# fish completion for %s\ncomplete -c %[1]s -n __fish_use_subcommand -l version -d 'show the version'\n", p.Name)
	fmt.Fprintf(&b, "complete -c %s -l help -d 'show help'\n", p.Name)
	for _, c := range p.Commands {
		fmt.Fprintf(&b, "complete -c %s -n '__fish_use_subcommand; or __fish_seen_subcommand_from help' -f -a %s -d '%s'\n",
			p.Name, c.Name, fishText.Replace(c.Summary))
		for _, f := range c.Flags {
			fmt.Fprintf(&b, "complete -c %s -n '__fish_seen_subcommand_from %s'%s -d '%s'\n",
				p.Name, c.Name, p.fishFlag(f), fishText.Replace(f.brief()))
		}
	}
	return b.String()
}

func (p Program) fishFlag(f Flag) (spec string) {
	if f.Short != "" {
		spec += " -s " + f.Short
	}
	if f.Long != "" {
		spec += " -l " + f.Long
	}
	switch offer := p.complete(f); {
	case f.Value == "":
		return spec
	case offer.files:
		return spec + " -r"
	case offer.folders:
		return spec + " -x -a '(__fish_complete_directories)'"
	default:
		return spec + " -x -a '" + offer.words + "'"
	}
}
