package archive

import (
	"context"
	"io"

	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/internal/disk"
)

// Repair writes to w the archive as it was first written, byte for byte. If that
// takes more than its recovery records can do, the error is [ErrUnrepairable], and
// w may have the start of it. An archive in a pipe is first copied to a temporary file.
func (r *Reader) Repair(ctx context.Context, w io.Writer) (RepairReport, error) {
	reporter, err := report.New(r.opts)
	if err != nil {
		return RepairReport{}, err
	}
	return r.archive.Repair(ctx, reporter, w)
}

// RepairFile is [Reader.Repair] to a file, which gets its name only once all of it
// is safely on disk. Unless overwrite is set, a name that is taken gives
// [io/fs.ErrExist]. The name may be that of the damaged archive. Windows
// replaces no open file, so there the Reader's file is then closed.
func (r *Reader) RepairFile(ctx context.Context, name string, overwrite bool) (done RepairReport, err error) {
	if err := checkFree(name, overwrite); err != nil {
		return RepairReport{}, err
	}
	err = disk.WriteFile(ctx, name, overwrite, func(w io.Writer) (err error) {
		done, err = r.Repair(ctx, w)
		if err == nil && disk.HoldsOpenFiles && disk.IsNamed(r.describeFile(), name) {
			r.closer, err = nil, r.file.Close()
		}
		return err
	})
	return done, err
}
