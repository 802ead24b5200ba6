//go:build !linux && !darwin && !freebsd && !windows

package spill

import (
	"math"
	"os"
)

func freeSpace(*os.File) int64 {
	return math.MaxInt64
}
