//go:build !amd64 || purego

package frozen

func (w *walkWriter) writeQuickly(values []uint64, path []uint32) { w.write(values, path) }
