//go:build !windows

package disk

import (
	"io/fs"
	"syscall"
)

var (
	unreadable = []error{syscall.EIO}
	unwritable = []error{syscall.ENOSPC, syscall.EDQUOT, syscall.EROFS}
	closedPipe = []error{syscall.EPIPE}
)

func hasFolderAttribute(fs.FileInfo) (folder, native bool) {
	return false, false
}
