package main

import (
	"fmt"
	"os"
	"strings"
)

// This file is xattrs.md.

const (
	maxAttributeName  = 255
	lastAttributeMode = 6
)

const (
	accessACL  = "system.posix_acl_access"
	defaultACL = "system.posix_acl_default"
	nfs4ACL    = "system.nfs4_acl"
)

type attribute struct {
	name  string
	value []byte
}

// xattrs is what the records of attributes have said so far.
type xattrs struct {
	rows     map[string][]attribute // by path
	lastPath string
}

// readRecord follows sections 1 and 2.
func (x *xattrs) readRecord(body []byte) error {
	if newCursor(body, "a block").number() > lastAttributeMode {
		return errInvalid.because("a record of attributes has a mode above 6")
	}
	table, err := decodeTable(body)
	if err != nil {
		return err
	}
	c := newCursor(table, "a table of attributes")
	// Whether it is complete makes no difference to unpacking.
	c.require(c.u8() <= 1, "a table of attributes has unknown flags")
	count := c.varint()
	c.require(count != 0, "a table of attributes has no rows")
	for i := uint64(0); i < count && c.err == nil; i++ {
		x.lastPath = readSorted(c, x.lastPath, maxPath, "a path with attributes")
		x.rows[x.lastPath] = readAttributes(c)
	}
	c.require(len(c.rest) == 0, "a table of attributes has bytes left over")
	return c.err
}

func readAttributes(c *cursor) []attribute {
	count := c.varint()
	c.require(count != 0, "a row has no attributes")
	var attributes []attribute
	var name string
	for i := uint64(0); i < count && c.err == nil; i++ {
		name = readSorted(c, name, maxAttributeName, "an attribute's name")
		attributes = append(attributes, attribute{name, c.take(c.varint())})
	}
	return attributes
}

// readSorted reads a string that must sort after the one before, and so cannot be empty.
func readSorted(c *cursor, before string, most int, what string) string {
	s := c.string()
	c.require(s > before, what+" is empty or out of order")
	c.require(len(s) <= most, what+" is too long")
	return s
}

func (a attribute) isACL() bool {
	return a.name == accessACL || a.name == defaultACL || a.name == nfs4ACL
}

func (a attribute) canGrantPrivileges() bool {
	startsWith := func(namespace string) bool { return strings.HasPrefix(a.name, namespace) }
	return startsWith("security.") || startsWith("trusted.") || (startsWith("system.") && !a.isACL())
}

// set follows "Setting them safely" for the entry with a path, which is name in parent.
// It must come before the mode is set, and for a folder after all that is in it is made.
func (x *xattrs) set(parent *os.Root, name, path string) {
	for _, acls := range []bool{false, true} {
		for _, a := range x.rows[path] {
			if a.isACL() != acls {
				continue
			}
			err := os.ErrPermission
			if !a.canGrantPrivileges() || os.Geteuid() == 0 {
				err = setXattr(parent, name, a)
			}
			if err != nil {
				fmt.Fprintf(os.Stderr, "refdecoder: warning: %q lacks its attribute %q: %v\n", path, a.name, err)
			}
		}
	}
}
