//go:build linux || darwin

package disk

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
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

// An xattrSetter sets an extended attribute of one file, or removes it if value is nil.
type xattrSetter func(name string, value []byte) error

// setAll sets all that it can, and returns the first failure. ACLs come last, since
// they can take away the right to set the others.
func (set xattrSetter) setAll(a *Attributes) (first error) {
	if a.OnlyTheseACLs {
		_, _ = set(accessACL, nil), set(defaultACL, nil) // there seldom is one to remove
	}
	for _, acls := range [...]bool{false, true} {
		for _, x := range a.Xattrs {
			if IsACL(x.Name) != acls {
				continue
			}
			err := do("setxattr", func() error { return set(x.Name, append([]byte{}, x.Value...)) })
			if err != nil {
				first = cmp.Or(first, fmt.Errorf("%w %q: %w", ErrXattrs, x.Name, err))
			}
			if x.Name == accessACL && (err != nil || runtime.GOOS != "linux") {
				a.Mode = WithoutACL(a.Mode, a.Xattrs)
			}
		}
	}
	return first
}

func (f File) setXattr(name string, value []byte) error {
	if value == nil {
		return unix.Fremovexattr(f.fd, name)
	}
	return unix.Fsetxattr(f.fd, name, value, 0)
}

// xattrSetter goes through a descriptor for a folder, since that needs no path.
func (d Dir) xattrSetter(name string, folder bool) xattrSetter {
	return func(xattr string, value []byte) error {
		if path := pathFrom(d.fd, name, d.path+"/"+name); !folder && value == nil {
			return unix.Lremovexattr(path, xattr)
		} else if !folder {
			return unix.Lsetxattr(path, xattr, value, 0)
		}
		fd, err := openAt(d.fd, name, unix.O_RDONLY|unix.O_DIRECTORY|unix.O_NOFOLLOW, 0)
		if err != nil {
			return err
		}
		defer closeFolder(fd)
		return File{fd}.setXattr(xattr, value)
	}
}
