//go:build !amd64 || purego

package frozen

func (w *walkWriter) write(values []uint64, path []uint32) { w.writePortable(values, path) }
