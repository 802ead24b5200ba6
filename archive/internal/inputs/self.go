package inputs

import (
	"io"
	"os"

	"github.com/antidictionary/dcar/format"
)

// WouldDestroyInput reports whether the file with the archive's name is one that was
// meant to be packed. In a folder, an old archive or an empty file is not.
func (f *Finder) WouldDestroyInput(name string) bool {
	if f.selfNamed {
		return len(f.found) == 0 || !isArchive(name)
	}
	return f.selfFound && f.self.Size() > 0 && !isArchive(name)
}

func isArchive(name string) bool {
	file, err := os.Open(name)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }() // it was only read
	magic := make([]byte, len(format.Magic))
	_, err = io.ReadFull(file, magic)
	return err == nil && string(magic) == format.Magic
}
