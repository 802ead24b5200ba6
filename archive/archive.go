// Package archive writes, reads, verifies and repairs dcar archives.
//
// [Pack] and [PackFile] archive files and folders, and a [Writer] archives
// entries from any source. A [Reader] lists, unpacks, verifies and repairs an
// archive in a file or a pipe, and can present a file's as an [io/fs.FS]. [Add] and
// [Remove] change an archive in a file.
//
// The types of options and results are aliases, and each names the type that documents
// its fields: for [PackOptions], run "go doc inputs.PackOptions".
//
// Blocks are coded in parallel within a memory budget. The same input and options
// give the same bytes, whatever the number of threads. The built-in codecs are
// registered by importing this package; see package codecs to add another.
//
// Trouble with one entry does not stop the work. It is passed to [Options.Warn],
// and the call ends with an error that says what kind of trouble there was, such
// as [ErrSkipped] or [ErrDamaged]. Once its context is done, a call cleans up and
// returns the context's Err promptly.
//
// When a call returns, it has finished with the reader or writer that it was given.
// If a read or write is under way when the context is done, it is cut short by
// SetReadDeadline or SetWriteDeadline, where there is such a method, and waited for.
// Only one that is blocked on an [io.Pipe], or on an [os.File] that is a pipe with
// no deadlines, is left to end by itself.
//
// If a callback, reader or writer panics or calls [runtime.Goexit], as t.Fatal does,
// the work stops and the same happens in the goroutine that made the call.
package archive

import (
	"github.com/antidictionary/dcar/archive/internal/report"
	// The built-in codecs register themselves.
	_ "github.com/antidictionary/dcar/codecs/dynamic"
	_ "github.com/antidictionary/dcar/codecs/extended"
	_ "github.com/antidictionary/dcar/codecs/frozen"
	_ "github.com/antidictionary/dcar/codecs/mixed"
	_ "github.com/antidictionary/dcar/codecs/static"
	_ "github.com/antidictionary/dcar/codecs/store"
	_ "github.com/antidictionary/dcar/codecs/streams"
)

// Codec specs, as [WriteOptions.Codec] takes them.
const (
	// DefaultCodec is used when none is named.
	DefaultCodec = "streams"
	// FastCodec gives up size for speed, and packs about as soon as gzip does.
	FastCodec = "streams:code=quick"
	// BestCodec gives up much speed for size.
	BestCodec = "streams:level=3"
	// FastReadCodec gives up some size so that the archive, or any one file of it, is quick to read.
	FastReadCodec = "streams:code=frozen"
)

// DefaultMemory is the memory budget when none is given: 4 GiB, or 1 GiB on a
// 32-bit system.
const DefaultMemory int64 = report.DefaultMemory
