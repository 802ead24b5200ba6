//go:build unix

package offheap

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// mapPages returns a new mapping and the size bytes of it that start on a huge
// page's edge, or nil if the system refuses.
func mapPages(size int) (mapping, table []byte) {
	mapping, err := unix.Mmap(-1, 0, size+hugePage, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		return nil, nil
	}
	skip := int(-uintptr(unsafe.Pointer(&mapping[0])) % hugePage)
	table = mapping[skip : skip+size]
	adviseHugePages(table)
	return mapping, table
}

func unmapPages(mapping []byte) {
	_ = unix.Munmap(mapping) // fails only for a range that Mmap did not return
}
