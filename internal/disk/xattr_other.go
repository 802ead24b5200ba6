//go:build !linux && !darwin

package disk

import "github.com/antidictionary/dcar/format"

// HasXattrs says whether extended attributes can be read and set on this system.
const HasXattrs = false

// XattrNames returns none on this system.
func XattrNames(string, bool) ([]string, error) {
	return nil, nil
}

// Xattrs returns none on this system.
func Xattrs(string, bool) ([]format.Xattr, error) {
	return nil, nil
}
