//go:build (!unix && !windows) || aix

package disk

import "os"

// openLocked has no lock to take here, but Replace still notices another's work.
func openLocked(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_RDWR, 0)
}
