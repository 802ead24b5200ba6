//go:build unix

package offheap

import "testing"

func TestLargeTablesAreOffTheHeapAndShareAHugePage(t *testing.T) {
	var arena Arena
	defer arena.Free()
	Make[byte](&arena, minMapped)
	Make[byte](&arena, minMapped)
	if len(arena.mappings) != 1 {
		t.Errorf("%d mappings", len(arena.mappings))
	}
}
