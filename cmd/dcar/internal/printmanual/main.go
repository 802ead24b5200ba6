// Printmanual writes dcar's man page or one of its shell completions to standard
// output. The release tool runs it, as it cannot import the command's internals.
package main

import (
	"flag"
	"fmt"
	"log"
	"time"

	"github.com/antidictionary/dcar/cmd/dcar/internal/cli"
)

func main() {
	version := flag.String("version", "", "the `version` that the man page names")
	date := flag.Int64("date", 0, "the man page's date, in `seconds` since 1970")
	flag.Parse()
	manual := cli.Manual()
	switch flag.Arg(0) {
	case "man":
		fmt.Print(manual.Man(*version, time.Unix(*date, 0).UTC()))
	case "bash":
		fmt.Print(manual.Bash())
	case "zsh":
		fmt.Print(manual.Zsh())
	case "fish":
		fmt.Print(manual.Fish())
	default:
		log.Fatal("usage: printmanual [flags] man|bash|zsh|fish")
	}
}
