package offheap

import "golang.org/x/sys/unix"

func adviseHugePages(table []byte) {
	_ = unix.Madvise(table, unix.MADV_HUGEPAGE) // a hint: small pages work too
}
