// Package cli is the dcar command line: flags, messages, progress bars and exit
// codes. Each command has a file of its own.
package cli

import (
	"cmp"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/memlimit"
)

// version is set by the linker in a release build.
var version string

// commands returns the commands in the order that help lists them.
func commands(e *env) []*cli.Command {
	all := []*cli.Command{
		packCommand(e),
		unpackCommand(e),
		addCommand(e),
		removeCommand(e),
		listCommand(e),
		infoCommand(e),
		verifyCommand(e),
		catCommand(e),
		convertCommand(e),
		filterCommand(e),
		mountCommand(e),
		repairCommand(e),
		codecsCommand(e),
		antidictCommand(e),
		analyzeCommand(e),
		generateCommand(e),
		helpCommand(e),
	}
	for _, command := range all {
		insertAfter(command, e.passphraseFileFlag(), "passphrase", "identity")
		if slices.Contains(volumeWriters, command.Name) {
			insertAfter(command, e.volumeSizeFlag(), "recovery", "output")
		}
	}
	return all
}

// insertAfter gives a command a flag, after the first of the named ones that it has, if any.
func insertAfter(command *cli.Command, flag cli.Flag, names ...string) {
	for _, name := range names {
		if i := slices.IndexFunc(command.Flags, func(f cli.Flag) bool { return f.Names()[0] == name }); i >= 0 {
			command.Flags = slices.Insert(command.Flags, i+1, flag)
			return
		}
	}
}

// Main runs the command line and ends the process.
func Main() {
	memlimit.Restrain()
	ignoreBrokenPipes()
	e := &env{stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr}
	e.keys.Ask = e.askSecret
	e.keys.Sayf = func(format string, args ...any) { e.sayf("dcar: "+format, args...) }
	err := e.run(os.Args[1:])
	if e.interruption != nil {
		dieOf(e.interruption)
	}
	e.report(err)
	os.Exit(exitCode(err))
}

func (e *env) run(args []string) error {
	if len(args) == 0 {
		fmt.Fprint(e.stderr, Manual().Help())
		return quietError{errUsage}
	}
	if args[0] == "--version" || args[0] == "-V" || args[0] == "version" {
		_, err := fmt.Fprintf(e.stdout, "%s\n%s\n", versionLine(), formatsLine())
		return err
	}
	app := &cli.App{
		Name: "dcar", Commands: commands(e), HideHelp: true,
		Reader: e.stdin, Writer: e.stdout, ErrWriter: e.stderr,
		ExitErrHandler: func(*cli.Context, error) {}, // the default would exit before any clean-up
	}
	for _, command := range app.Commands {
		command.HideHelp = true
		command.OnUsageError = func(_ *cli.Context, err error, _ bool) error { return flagError(err) }
	}
	name, args, err := normalize(app.Commands, args)
	e.command = name
	if err != nil {
		return err
	}
	if name != "filter" && !slices.ContainsFunc(args, namesStdin) {
		e.keys.Stdin = e.stdin
	}
	args = e.gatherParts(args)
	return app.Run(append([]string{app.Name, name}, args...))
}

// namesStdin reports whether a normalized argument takes standard input for anything but a key.
func namesStdin(arg string) bool {
	return arg == "-" || arg == "--files-from=-" || arg == "--exclude-from=-"
}

func versionLine() string {
	build, _ := debug.ReadBuildInfo() // nil if there is none
	return fmt.Sprintf("dcar %s (%s, %s/%s)", cmp.Or(version, moduleVersion(build), "(devel)"), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

// moduleVersion looks among the dependencies too, since dcar is one in a third party's program.
func moduleVersion(build *debug.BuildInfo) string {
	if build == nil {
		return ""
	}
	for _, module := range append(build.Deps, &build.Main) {
		if module.Path == "github.com/antidictionary/dcar" {
			return module.Version
		}
	}
	return ""
}

// formatsLine says which archives this program can read.
func formatsLine() string {
	var names []string
	for _, codec := range codecs.All() {
		numbers := []string{fmt.Sprint(codec.Info().Number)}
		if revised, ok := codec.(interface{ Revisions() []codecs.Codec }); ok {
			for _, later := range revised.Revisions() {
				numbers = append(numbers, fmt.Sprint(later.Info().Number))
			}
		}
		names = append(names, fmt.Sprintf("%s (%s)", codec.Info().Name, strings.Join(numbers, " and ")))
	}
	return fmt.Sprintf("reads format version %d, with linked and framed catalogs, and the codecs %s", format.Version, strings.Join(names, ", "))
}
