//go:build !amd64 || purego

package reflate

func indexPair(b []byte) int { return indexPairGo(b) }
