//go:build unix

package cli

import (
	"io"
	"os"

	"golang.org/x/sys/unix"
)

// takesEscapes says that a terminal is driven by escape codes.
const takesEscapes = true

// claimTerminal reports whether no other dcar draws a bar on the terminal, and keeps
// it so until this one ends. It takes an advisory lock, which holds up no output.
func claimTerminal(terminal *os.File) bool {
	return unix.FcntlFlock(terminal.Fd(), unix.F_SETLK, &unix.Flock_t{Type: unix.F_WRLCK, Whence: io.SeekStart}) == nil
}
