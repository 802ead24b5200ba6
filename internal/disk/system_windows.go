package disk

import (
	"io/fs"
	"syscall"

	"golang.org/x/sys/windows"
)

// Windows has numbers of its own for these, and never gives syscall.EIO and the like.
var (
	unreadable = []error{syscall.EIO, windows.ERROR_CRC, windows.ERROR_SECTOR_NOT_FOUND, windows.ERROR_READ_FAULT, windows.ERROR_IO_DEVICE}
	unwritable = []error{
		syscall.ENOSPC, windows.ERROR_DISK_FULL, windows.ERROR_HANDLE_DISK_FULL, windows.ERROR_DISK_QUOTA_EXCEEDED,
		windows.ERROR_WRITE_PROTECT, windows.ERROR_WRITE_FAULT,
	}
	closedPipe = []error{syscall.EPIPE, windows.ERROR_BROKEN_PIPE, windows.ERROR_NO_DATA, windows.ERROR_PIPE_NOT_CONNECTED}
)

func hasFolderAttribute(info fs.FileInfo) (folder, native bool) {
	data, native := info.Sys().(*syscall.Win32FileAttributeData)
	return native && data.FileAttributes&syscall.FILE_ATTRIBUTE_DIRECTORY != 0, native
}
