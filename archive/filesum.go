package archive

import (
	"context"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/format"
)

// zeros is only ever read.
var zeros [64 << 10]byte

// writeZeros passes n zeros to write.
func writeZeros(ctx context.Context, n int64, write func([]byte) error) error {
	for ; n > 0; n -= int64(len(zeros)) {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := write(zeros[:min(n, int64(len(zeros)))]); err != nil {
			return err
		}
	}
	return nil
}

// A fileSum computes the checksum of a whole file, unless it has too many holes.
type fileSum struct {
	digest xxhash.Digest
	holes  int64
}

func (s *fileSum) reset() {
	s.digest.Reset()
	s.holes = 0
}

func (s *fileSum) write(p []byte) error {
	if s.known() {
		_, _ = s.digest.Write(p) // never fails
	}
	return nil
}

func (s *fileSum) skip(ctx context.Context, n int64) error {
	if s.holes += n; !s.known() {
		return nil
	}
	return writeZeros(ctx, n, s.write)
}

func (s *fileSum) known() bool {
	return s.holes <= format.MaxSummedHoles
}
