package extract

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/antidictionary/dcar/archive/internal/entry"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/internal/disk"
)

// attributes returns what is restored of an entry beside its content.
func (u *unpacker) attributes(e entry.Entry) disk.Attributes {
	if u.NoSamePermissions {
		e.Mode = e.Mode.Perm() &^ u.umask
	}
	a := disk.Attributes{Mode: uint32(entry.UnixMode(e.Mode)), ModTime: e.ModTime}
	if u.isRoot && e.Owner != nil && !u.NoSameOwner {
		a.Owned, a.UID, a.GID = true, e.Owner.UID, e.Owner.GID
	}
	stored, known := u.xattrsOf(e)
	if u.NoXattrs || u.NoSamePermissions {
		a.Mode = disk.WithoutACL(a.Mode, stored)
	} else {
		a.OnlyTheseACLs = known
	}
	if !u.NoXattrs {
		a.Xattrs = slices.DeleteFunc(slices.Clone(stored), func(x format.Xattr) bool {
			return u.withholds(x) || u.NoSamePermissions && disk.IsACL(x.Name)
		})
	}
	return a
}

func (u *unpacker) xattrsOf(e entry.Entry) (xattrs []format.Xattr, known bool) {
	return u.front.Xattrs.Of(cmp.Or(u.standsFor[e.Path], e.Path))
}

// withholds reports whether an attribute is privileged and so, like the set-uid
// bit, is only for root to restore along with owners and permissions.
func (u *unpacker) withholds(x format.Xattr) bool {
	return disk.IsPrivileged(x.Name) && (!u.isRoot || u.NoSameOwner || u.NoSamePermissions)
}

// noteWithheld remembers an entry that was made without some of its attributes.
func (u *unpacker) noteWithheld(e entry.Entry) {
	stored, _ := u.xattrsOf(e)
	if !u.NoXattrs && slices.ContainsFunc(stored, func(x format.Xattr) bool {
		return !disk.HasXattrs || u.withholds(x) && !disk.IsLabel(x.Name)
	}) {
		u.withheld.Add(e.Path)
	}
}

func (u *unpacker) reportWithheld() {
	why := "privileged attributes are restored only by root, along with owners and permissions"
	if !disk.HasXattrs {
		why = "extended attributes cannot be set on this system"
	}
	if u.refused.Len() > 0 {
		u.reporter.Warn(report.Notice, "", report.Important(fmt.Errorf("these lack extended attributes: %v; of the first, %w", &u.refused, u.refusal)))
	}
	if u.withheld.Len() > 0 {
		u.notice("", report.Important(fmt.Errorf("%s, so these lack theirs: %v", why, &u.withheld)))
	}
}
