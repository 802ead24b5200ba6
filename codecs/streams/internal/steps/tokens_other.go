//go:build !amd64 || purego

package steps

func (t *Tokens) markQuickly(starts []uint64, text []byte) { t.markStarts(starts, text) }
