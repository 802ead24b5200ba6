//go:build !amd64 || purego

package steps

func (t *Tokens) markStarts(starts []uint64, text []byte) { t.markStartsPortable(starts, text) }
