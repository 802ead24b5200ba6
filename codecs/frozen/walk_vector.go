//go:build (amd64 || arm64) && !purego

package frozen

// stepVector is the twin of [walker.step], and returns how many bytes of words it
// took. There must be a word for every symbol, and at least one step and cursor.
//
//go:noescape
func stepVector(table, words *byte, cursors []cursor, symbols *uint16, stride, steps int) int
