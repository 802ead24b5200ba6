package disk

import (
	"errors"
	"slices"
	"strings"

	"github.com/antidictionary/dcar/format"
)

// ErrXattrs means that an extended attribute could not be set.
var ErrXattrs = errors.New("the system refuses")

const accessACL, defaultACL = "system.posix_acl_access", "system.posix_acl_default"

// WithoutACL returns the mode for a file that does not get its access ACL, if
// xattrs has one. The group's bits are then the mask's, and may be too many for the group.
func WithoutACL(mode uint32, xattrs []format.Xattr) uint32 {
	const headSize, ruleSize, owningGroup = 4, 8, "\x04\x00"
	for _, x := range xattrs {
		for at := headSize; x.Name == accessACL && at+ruleSize <= len(x.Value); at += ruleSize {
			if rule := x.Value[at:]; strings.HasPrefix(rule, owningGroup) {
				return mode &^ (uint32(^rule[len(owningGroup)]&0o7) << 3)
			}
		}
	}
	return mode
}

// IsACL reports whether the extended attribute of that name is an access control list.
func IsACL(name string) bool {
	return name == accessACL || name == defaultACL || name == "system.nfs4_acl"
}

// IsPrivileged reports whether an extended attribute is one that can grant
// privileges, or that the system takes on trust.
func IsPrivileged(name string) bool {
	space, _, _ := strings.Cut(name, ".")
	return space == "security" || space == "trusted" || space == "system" && !IsACL(name)
}

// IsLabel reports whether an extended attribute is one that some systems give to
// every file, so that it says nothing of the user's.
func IsLabel(name string) bool {
	return slices.Contains([]string{
		"security.selinux", "security.SMACK64", "security.ima", "security.evm", "system.nfs4_acl",
		"btrfs.compression", "com.apple.provenance",
	}, name)
}
