package disk

import (
	"slices"
	"strings"
)

// IsACL reports whether the extended attribute of that name is an access control list.
func IsACL(name string) bool {
	return name == "system.posix_acl_access" || name == "system.posix_acl_default" || name == "system.nfs4_acl"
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
