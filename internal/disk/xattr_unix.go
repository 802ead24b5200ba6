//go:build linux || darwin

package disk

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/antidictionary/dcar/format"
)

// HasXattrs says whether extended attributes can be read and set on this system.
const HasXattrs = true

// XattrNames returns the names of a file's extended attributes, in order. It
// looks through a symlink only if follow is set.
func XattrNames(path string, follow bool) (names []string, err error) {
	list := unix.Llistxattr
	if follow {
		list = unix.Listxattr
	}
	text, err := readSized(path, list)
	if errors.Is(err, errors.ErrUnsupported) || err == nil && text == "" {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	names = strings.Split(strings.TrimSuffix(text, "\x00"), "\x00")
	slices.Sort(names)
	return slices.Compact(names), nil
}

// Xattrs returns those of a file's extended attributes that can be read, in order
// of name, and the first failure.
func Xattrs(path string, follow bool) (xattrs []format.Xattr, failure error) {
	get := unix.Lgetxattr
	if follow {
		get = unix.Getxattr
	}
	names, failure := XattrNames(path, follow)
	for _, name := range names {
		switch value, err := readSized(path, func(path string, dst []byte) (int, error) { return get(path, name, dst) }); {
		case err == nil:
			xattrs = append(xattrs, format.Xattr{Name: name, Value: value})
		case !errors.Is(err, errNoXattr): // as it is if it has just been removed
			failure = cmp.Or(failure, fmt.Errorf("%q: %w", name, err))
		}
	}
	return xattrs, failure
}

// readSized asks read for a size and then for the bytes, again if they have grown meanwhile.
func readSized(path string, read func(path string, dst []byte) (int, error)) (text string, err error) {
	for range 4 {
		err = reach(path, func(dir int, rest string) error {
			rest = pathFrom(dir, rest, path)
			size, err := read(rest, nil)
			if err != nil || size == 0 {
				return err
			}
			buffer := make([]byte, size)
			if size, err = read(rest, buffer); err == nil {
				text = string(buffer[:size])
			}
			return err
		})
		if !errors.Is(err, unix.ERANGE) {
			break
		}
	}
	return text, err
}

// setXattrs sets all that it can by set, and returns the first failure. ACLs come
// last, since they can take away the right to set the others.
func setXattrs(xattrs []format.Xattr, set func(name string, value []byte) error) (first error) {
	for _, acls := range [...]bool{false, true} {
		for _, x := range xattrs {
			if IsACL(x.Name) != acls {
				continue
			}
			if err := do("setxattr", func() error { return set(x.Name, []byte(x.Value)) }); err != nil {
				first = cmp.Or(first, fmt.Errorf("%q: %w", x.Name, err))
			}
		}
	}
	return first
}

// setXattr goes through a descriptor where it can, which needs no path.
func (d Dir) setXattr(name string, folder bool, xattr string, value []byte) error {
	if !folder {
		return unix.Lsetxattr(pathFrom(d.fd, name, d.path+"/"+name), xattr, value, 0)
	}
	fd, err := openAt(d.fd, name, unix.O_RDONLY|unix.O_DIRECTORY|unix.O_NOFOLLOW, 0)
	if err != nil {
		return err
	}
	defer closeFolder(fd)
	return unix.Fsetxattr(fd, xattr, value, 0)
}
