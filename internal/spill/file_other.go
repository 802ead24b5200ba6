//go:build !windows

package spill

import "os"

// temporaryFolders prefers /var/tmp to /tmp, which many systems keep in memory.
func temporaryFolders() []string {
	if os.Getenv("TMPDIR") != "" {
		return []string{os.TempDir()}
	}
	return []string{"/var/tmp", os.TempDir()}
}

func createNameless(dir string) (*os.File, error) {
	file, err := os.CreateTemp(dir, ".dcar-*.tmp")
	if err != nil {
		return nil, err
	}
	if err := os.Remove(file.Name()); err != nil {
		_ = file.Close() // it is empty
		return nil, err
	}
	return file, nil
}
