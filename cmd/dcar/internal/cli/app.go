// Package cli is the dcar command line: flags, messages, progress bars and exit
// codes. Each command has a file of its own.
package cli

import (
	"fmt"
	"os"
	"runtime"
	"runtime/debug"

	"github.com/urfave/cli/v2"

	"github.com/antidictionary/dcar/internal/memlimit"
)

// version is set by the linker in a release build.
var version string

// commands returns the commands in the order that help lists them.
func commands(e *env) []*cli.Command {
	return []*cli.Command{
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
}

// Main runs the command line and ends the process.
func Main() {
	memlimit.Restrain()
	ignoreBrokenPipes()
	e := &env{stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr}
	e.keys.Ask = e.askSecret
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
		_, err := fmt.Fprintln(e.stdout, versionLine())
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
	if e.command = name; err != nil {
		return err
	}
	return app.Run(append([]string{app.Name, name}, args...))
}

func versionLine() string {
	v := version
	if info, ok := debug.ReadBuildInfo(); ok && v == "" {
		// In a third party's binary this module is a dependency.
		for _, module := range append(info.Deps, &info.Main) {
			if module.Path == "github.com/antidictionary/dcar" {
				v = module.Version
			}
		}
	}
	if v == "" {
		v = "(devel)"
	}
	return fmt.Sprintf("dcar %s (%s, %s/%s)", v, runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
