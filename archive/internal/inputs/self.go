package inputs

import "github.com/antidictionary/dcar/format"

// WouldDestroyInput reports whether the file with the archive's name is one that was
// meant to be packed. In a folder, an old archive or an empty file is not.
func (f *Finder) WouldDestroyInput(name string, encrypted bool) bool {
	const ageMagic = "age-encryption.org/"
	isArchive := startOf(name, len(format.Magic)) == format.Magic || encrypted && startOf(name, len(ageMagic)) == ageMagic
	if f.selfNamed {
		return len(f.found) == 0 || !isArchive
	}
	return f.selfFound && f.self.Size() > 0 && !isArchive
}
