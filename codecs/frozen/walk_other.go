//go:build !(amd64 || arm64) || purego

package frozen

var hasVectors = false

func stepVector(_, _ *byte, _ []cursor, _ *uint16, _, _ int) int {
	panic("frozen: this build has no vector code")
}
