package frozen

import (
	"os"
	"testing"

	"golang.org/x/sys/unix"
)

// Reading a byte past the end of the table or of the words stops the test binary.
func TestVectorTwinStaysWithinItsTables(t *testing.T) {
	compareTwins(t, func(data []byte) []byte {
		page := os.Getpagesize()
		size := (len(data) + page - 1) / page * page
		mapping, err := unix.Mmap(-1, 0, size+page, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
		check(t, err)
		t.Cleanup(func() { check(t, unix.Munmap(mapping)) })
		check(t, unix.Mprotect(mapping[size:], unix.PROT_NONE))
		return append(mapping[size-len(data):][:0], data...)
	})
}
