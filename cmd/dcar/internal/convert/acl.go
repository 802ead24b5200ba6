package convert

import (
	"cmp"
	"encoding/binary"
	"io/fs"
	"math"
	"math/bits"
	"os/user"
	"slices"
	"strconv"
	"strings"

	"github.com/antidictionary/dcar/format"
)

// An aclRule is a rule of a POSIX ACL as Linux stores it, which spec/xattrs.md describes.
type aclRule struct {
	Tag, Rights uint16
	ID          uint32
}

const (
	accessACL    = "system.posix_acl_access"
	nfs4Record   = "SCHILY.acl.ace"
	maskTag      = 16
	aclVersion   = "\x02\x00\x00\x00"
	aclRuleSize  = 8
	plainACLSize = len(aclVersion) + 3*aclRuleSize // owner, group and others
	noID         = math.MaxUint32
)

// An aclKind is whom a rule is for: a word in its text, and whether a name follows.
type aclKind struct {
	word  string
	named bool
}

// aclKinds has at index i the kind whose tag is 1<<i.
var aclKinds = []aclKind{{"user", false}, {"user", true}, {"group", false}, {"group", true}, {"mask", false}, {"other", false}}

// parseACL reads text such as "user::rw-,user:ann:r--:1001,...".
func parseACL(text string) (value string, ok bool) {
	var rules []aclRule
	for _, line := range strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == '\n' }) {
		line, _, _ = strings.Cut(line, "#")
		rule, ok := parseACLRule(strings.Split(strings.TrimSpace(line), ":"))
		if !ok {
			return "", false
		}
		rules = append(rules, rule)
	}
	if len(rules) == 0 {
		return "", true
	}
	slices.SortFunc(rules, func(a, b aclRule) int { return cmp.Or(cmp.Compare(a.Tag, b.Tag), cmp.Compare(a.ID, b.ID)) })
	data, err := binary.Append([]byte(aclVersion), binary.LittleEndian, rules)
	return string(data), err == nil
}

// solarisACLRecords turns the member in which Solaris keeps a file's ACL into pax records.
func solarisACLRecords(data string) map[string]string {
	const posixKind = 1 // above the count of rules, which has 18 bits
	number, text, _ := strings.Cut(strings.TrimRight(data, "\x00"), "\x00")
	if kind, _ := strconv.ParseUint(number, 8, 32); kind>>18 != posixKind {
		return map[string]string{nfs4Record: text}
	}
	var access, defaults []string
	for rule := range strings.SplitSeq(text, ",") {
		if rest, ok := strings.CutPrefix(rule, "default"); ok {
			defaults = append(defaults, strings.TrimPrefix(rest, ":"))
		} else {
			access = append(access, rule)
		}
	}
	return map[string]string{"SCHILY.acl.access": strings.Join(access, ","), "SCHILY.acl.default": strings.Join(defaults, ",")}
}

func parseACLRule(fields []string) (rule aclRule, ok bool) {
	if len(fields) == 2 { // Solaris has no empty name in "mask:r--" and "other:r--"
		fields = []string{fields[0], "", fields[1]}
	}
	if len(fields) < 3 {
		return rule, false
	}
	kind := aclKind{fields[0], fields[1] != ""}
	index := slices.Index(aclKinds, kind)
	if index < 0 || strings.Trim(fields[2], "rwx-") != "" {
		return rule, false
	}
	rule.Tag, rule.ID = 1<<index, noID
	for i, letter := range "xwr" {
		if strings.ContainsRune(fields[2], letter) {
			rule.Rights |= 1 << i
		}
	}
	if !kind.named {
		return rule, true
	}
	who := fields[1]
	if len(fields) > 3 { // bsdtar adds the number
		who = fields[3]
	}
	id, err := strconv.ParseUint(who, 10, 32)
	if err != nil {
		id, err = strconv.ParseUint(localID(kind.word, who), 10, 32)
	}
	rule.ID = uint32(id)
	return rule, err == nil
}

// localID looks up a name as tar would in unpacking. It returns "" for one that is not known.
func localID(word, name string) string {
	if word == "group" {
		if group, err := user.LookupGroup(name); err == nil {
			return group.Gid
		}
	} else if account, err := user.Lookup(name); err == nil {
		return account.Uid
	}
	return ""
}

func decodeACL(value string) (rules []aclRule, ok bool) {
	data, ok := strings.CutPrefix(value, aclVersion)
	rules = make([]aclRule, len(data)/aclRuleSize)
	n, err := binary.Decode([]byte(data), binary.LittleEndian, rules)
	return rules, ok && err == nil && n == len(data)
}

// withMask gives a mode the group bits of its ACL's mask, as Linux has them. bsdtar
// writes those of the owning group.
func withMask(mode fs.FileMode, xattrs []format.Xattr) fs.FileMode {
	for _, x := range xattrs {
		if rules, ok := decodeACL(x.Value); ok && x.Name == accessACL {
			if i := slices.IndexFunc(rules, func(rule aclRule) bool { return rule.Tag == maskTag }); i >= 0 {
				return mode&^0o070 | fs.FileMode(rules[i].Rights&7)<<3
			}
		}
	}
	return mode
}

// formatACL undoes parseACL, with numbers for names.
func formatACL(value string) (text string, ok bool) {
	rules, ok := decodeACL(value)
	if !ok {
		return "", false
	}
	var lines []string
	for _, rule := range rules {
		index := bits.TrailingZeros16(rule.Tag)
		if index >= len(aclKinds) || rule.Tag != 1<<index {
			return "", false
		}
		who := ""
		if aclKinds[index].named {
			who = strconv.FormatUint(uint64(rule.ID), 10)
		}
		lines = append(lines, aclKinds[index].word+":"+who+":"+fs.FileMode(rule.Rights & 7).String()[7:])
	}
	return strings.Join(lines, ","), true
}
