// Package command is the dcar program as a function, for building a dcar that
// has more codecs:
//
//	package main
//
//	import (
//		_ "example.com/mycodec" // registers itself
//		"github.com/antidictionary/dcar/cmd/dcar/command"
//	)
//
//	func main() { command.Main() }
package command

import "github.com/antidictionary/dcar/cmd/dcar/internal/cli"

// Main runs dcar with the process's arguments and standard streams, and with
// every codec registered so far. It does not return.
func Main() { cli.Main() }
