package archive

import (
	"context"
	"errors"
	"io"
	"os"

	"github.com/antidictionary/dcar/archive/internal/ctxio"
	"github.com/antidictionary/dcar/archive/internal/disk"
	"github.com/antidictionary/dcar/archive/internal/recovery"
)

// A RepairReport is what a repair did.
type RepairReport struct {
	// Damaged is false if the archive was sound, and was only copied.
	Damaged bool
	// Sectors counts the 4 KiB sectors of data that were rebuilt from parity.
	Sectors int64
}

// Repair writes to w the archive as it was first written, byte for byte. If that
// takes more than its recovery records can do, the error is [ErrUnrepairable], and
// w may have the start of it. An archive in a pipe is first copied to a temporary file.
func (r *Reader) Repair(ctx context.Context, w io.Writer) (RepairReport, error) {
	j, err := newJournal(r.opts)
	if err != nil {
		return RepairReport{}, err
	}
	if r.file == nil {
		return r.repairPipe(ctx, j, w)
	}
	return r.repair(ctx, j, w)
}

// RepairFile is [Reader.Repair] to a file, which gets its name only once all of it
// is safely on disk. Unless overwrite is set, a name that is taken gives
// [io/fs.ErrExist]. The name may be that of the damaged archive.
func (r *Reader) RepairFile(ctx context.Context, name string, overwrite bool) (report RepairReport, err error) {
	if err := checkFree(name, overwrite); err != nil {
		return RepairReport{}, err
	}
	err = disk.WriteFile(ctx, name, overwrite, func(w io.Writer) (err error) {
		report, err = r.Repair(ctx, w)
		return err
	})
	return report, err
}

func (r *Reader) repairPipe(ctx context.Context, j *journal, w io.Writer) (RepairReport, error) {
	stream, err := r.stream(ctx)
	if err != nil {
		return RepairReport{}, err
	}
	spool, err := os.CreateTemp("", "dcar-*.tmp")
	if err != nil {
		return RepairReport{}, err
	}
	defer func() { _, _ = spool.Close(), os.Remove(spool.Name()) }() // it is scratch
	size, err := io.Copy(spool, stream)
	if err != nil {
		return RepairReport{}, err
	}
	return (&Reader{file: io.NewSectionReader(spool, 0, size)}).repair(ctx, j, w)
}

// repair reads the archive twice: to find the recovery records, and to restore it.
func (r *Reader) repair(ctx context.Context, j *journal, w io.Writer) (RepairReport, error) {
	j.expect(2 * r.file.Size())
	stream, _ := r.stream(ctx) // fails only for a pipe
	survey, err := recovery.Scan(meteredReader{stream, j})
	if err != nil {
		return RepairReport{}, err
	}
	out := meteredWriter{ctxio.NewWriter(ctx, w), j}
	if !survey.Damaged {
		stream, _ = r.stream(ctx)
		_, err := io.CopyBuffer(out, stream, make([]byte, 1<<20))
		return RepairReport{}, err
	}
	repair := recovery.Repair{Survey: survey, File: r.file, Memory: j.Memory}
	if err = repair.Run(ctx, out); errors.Is(err, ErrUnrepairable) {
		err = &wrapped{err.Error(), []error{err, ErrDamaged}}
	}
	return RepairReport{Damaged: true, Sectors: repair.Rebuilt}, err
}

// A meteredWriter reports what is written as progress.
type meteredWriter struct {
	io.Writer
	journal *journal
}

func (w meteredWriter) Write(p []byte) (int, error) {
	n, err := w.Writer.Write(p)
	w.journal.advance(int64(n), "")
	return n, err
}
