package manual

import (
	"os/exec"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/urfave/cli/v2"
)

var program = Program{
	Command: Command{Name: "tool", Summary: "a tool"},
	Codecs:  []string{"one", "two"},
	Commands: []Command{Describe(&cli.Command{
		Name: "run", Usage: "run it", ArgsUsage: "FILE",
		Description: ".first\nline\n\nsecond\n\n  tool run -q 'a\\b'",
		Flags: []cli.Flag{
			&cli.BoolFlag{Name: "quiet", Aliases: []string{"q"}, Usage: "don't [talk]"},
			&cli.StringFlag{Name: "codec", Aliases: []string{"c"}, Usage: "use `CODEC` (default: one)"},
			&cli.StringFlag{Name: "colour", Usage: "paint: `yes|no`"},
		},
	})},
}

func TestCommandHelp(t *testing.T) {
	const want = `tool run: run it

Usage: tool run [FLAGS] FILE

.first line

second

Flags:
  -q, --quiet          don't [talk]
  -c, --codec CODEC    use CODEC (default: one)
      --colour yes|no  paint: yes|no

Examples:
  tool run -q 'a\b'
`
	if got := program.CommandHelp(program.Commands[0]); got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestEachFormatEscapesItsOwnSyntax(t *testing.T) {
	man := program.Man("v1", time.Unix(0, 0))
	for _, c := range []struct{ text, want string }{
		{man, "\n\\&.first line\n"},
		{man, `tool run \-q \(aqa\eb\(aq`},
		{program.Markdown(), "| `--colour yes\\|no` | paint: yes\\|no |"},
		{program.Zsh(), `'--quiet[don'\''t \[talk\]]'`},
		{program.Zsh(), `'*-c+[use CODEC]:CODEC:(one two)'`},
		{program.Fish(), `-s q -l quiet -d 'don\'t [talk]'`},
		{program.Fish(), `-l colour -x -a 'yes no'`},
	} {
		if !strings.Contains(c.text, c.want) {
			t.Errorf("no %s in\n%s", c.want, c.text)
		}
	}
}

func TestBashCompletes(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs bash")
	}
	for typed, want := range map[string]string{
		"r": "run", "run --co": "--codec --colour", "run -c t": "two", "run --colour = y": "yes", "run --colour =": "yes no", "run f": "",
	} {
		script := program.Bash() + "COMP_WORDS=(tool " + typed + `); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _tool; printf %s "${COMPREPLY[*]}"`
		if got, err := exec.CommandContext(t.Context(), "bash", "-c", script).CombinedOutput(); err != nil || string(got) != want {
			t.Errorf("tool %s: got %q (%v), want %q", typed, got, err, want)
		}
	}
}

func TestZshJoinsAValueAsEachSpellingDoes(t *testing.T) {
	if got := program.Zsh(); !strings.Contains(got, "--codec=[") || !strings.Contains(got, "-c+[") {
		t.Error(got)
	}
}

func TestALongTermGetsALineOfItsOwn(t *testing.T) {
	long := strings.Repeat("x", 30)
	if got := Table([]Term{{"ab", "short"}, {long, "long"}}); got != "  ab  short\n  "+long+"\n      long\n" {
		t.Errorf("%q", got)
	}
}

func TestAValueWithoutANameIsShown(t *testing.T) {
	if got := describeFlag(&cli.StringFlag{Name: "plain", Usage: "has no name"}).Value; got != "VALUE" {
		t.Errorf("%q", got)
	}
}
