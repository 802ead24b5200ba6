//go:build !unix

package cli

import "os"

// takesEscapes says that a terminal is driven by escape codes.
const takesEscapes = false

// claimTerminal cannot tell here whether another dcar draws a bar on the terminal.
func claimTerminal(*os.File) bool { return false }
