package convert

import (
	"encoding/base64"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/antidictionary/dcar/format"
)

// The starts of the keys of pax records that hold extended attributes.
const (
	schilyXattr     = "SCHILY.xattr."
	libarchiveXattr = "LIBARCHIVE.xattr."
)

// selinuxRecord is what 'tar --selinux' writes: the label, less the zero that ends it on disk.
const selinuxRecord = "RHT.security.selinux"

// aclXattrs gives the attribute in which Linux keeps each ACL that tar writes as text.
var aclXattrs = map[string]string{"SCHILY.acl.access": accessACL, "SCHILY.acl.default": "system.posix_acl_default"}

// A key cannot hold "=", so GNU tar escapes it.
var (
	escapeKey   = strings.NewReplacer("%", "%25", "=", "%3D")
	unescapeKey = strings.NewReplacer("%25", "%", "%3D", "=")
)

func isXattrRecord(key string) bool {
	return strings.HasPrefix(key, schilyXattr) || strings.HasPrefix(key, libarchiveXattr) || aclXattrs[key] != "" || key == selinuxRecord
}

// xattrsOf returns the attributes in pax records, and whether that is all of them.
// Programs write one attribute in several forms, of which the most exact is taken.
func xattrsOf(records map[string]string) (list []format.Xattr, complete bool) {
	const longestName = 255
	values, unread := map[string]string{}, map[string]bool{}
	for _, key := range slices.Sorted(maps.Keys(records)) { // libarchive's, ACLs as text, and then the plain ones
		name, value, ok := aclXattrs[key], records[key], true
		if encoded, found := strings.CutPrefix(key, libarchiveXattr); found {
			name, value, ok = decodeLibarchive(encoded, value)
		} else if encoded, found := strings.CutPrefix(key, schilyXattr); found {
			if _, twin := records[libarchiveXattr+encoded]; twin {
				continue
			}
			name = unescapeKey.Replace(encoded)
		} else if key == selinuxRecord {
			name, value = "security.selinux", strings.TrimSuffix(value, "\x00")+"\x00"
		} else {
			if name == "" {
				continue
			}
			value, ok = parseACL(value)
			if ok && (value == "" || len(value) == plainACLSize && name == accessACL) {
				continue // it says no more than the mode
			}
		}
		if ok && name != "" && len(name) <= longestName && !strings.Contains(name, "\x00") {
			values[name] = value
			delete(unread, name)
		} else {
			unread[name] = true
		}
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		list = append(list, format.Xattr{Name: name, Value: values[name]})
	}
	return list, len(unread) == 0
}

func decodeLibarchive(encodedName, encodedValue string) (name, value string, ok bool) {
	name, nameErr := url.PathUnescape(encodedName)
	data, valueErr := base64.RawStdEncoding.DecodeString(strings.TrimRight(encodedValue, "="))
	return name, string(data), nameErr == nil && valueErr == nil
}

// addXattrRecords writes attributes as both GNU tar and bsdtar read them.
func addXattrRecords(records map[string]string, list []format.Xattr) {
	for _, x := range list {
		key, value := schilyXattr+escapeKey.Replace(x.Name), x.Value
		for aclKey, name := range aclXattrs {
			if text, ok := formatACL(x.Value); ok && name == x.Name {
				key, value = aclKey, text
			}
		}
		records[key] = value
	}
}
