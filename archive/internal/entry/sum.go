package entry

import (
	"context"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/format"
)

// zeros is only ever read.
var zeros [64 << 10]byte

// WriteZeros passes n zeros to write.
func WriteZeros(ctx context.Context, n int64, write func([]byte) error) error {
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

// A ContentSum computes the checksum of a whole file, unless it has too many holes.
type ContentSum struct {
	digest xxhash.Digest
	holes  int64
}

// Reset starts a file.
func (s *ContentSum) Reset() {
	s.digest.Reset()
	s.holes = 0
}

// Add takes the file's next bytes.
func (s *ContentSum) Add(p []byte) {
	if s.Known() {
		_, _ = s.digest.Write(p) // never fails
	}
}

// Skip takes a hole of n bytes.
func (s *ContentSum) Skip(ctx context.Context, n int64) error {
	s.holes += n
	if !s.Known() {
		return nil
	}
	return WriteZeros(ctx, n, func(p []byte) error {
		s.Add(p)
		return nil
	})
}

// Known reports whether the file has few enough holes to have a checksum.
func (s *ContentSum) Known() bool {
	return s.holes <= format.MaxSummedHoles
}

// Sum64 returns the checksum, if that is known.
func (s *ContentSum) Sum64() uint64 {
	return s.digest.Sum64()
}
