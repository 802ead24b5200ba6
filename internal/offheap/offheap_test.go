package offheap

import (
	"slices"
	"testing"
)

func TestTablesAreZeroedAndApart(t *testing.T) {
	var arena Arena
	for range 2 { // the second time after Free
		var tables [][]uint32
		for i, n := range []int{0, 7, minMapped/4 + 1, 1, 1000, hugePage/4 - 1, 3, hugePage + 5, 9} {
			table := Make[uint32](&arena, n)
			if len(table) != n || slices.ContainsFunc(table, func(v uint32) bool { return v != 0 }) {
				t.Fatalf("table %d has %d elements, or is not zeroed; want %d", i, len(table), n)
			}
			for j := range table {
				table[j] = uint32(i)
			}
			tables = append(tables, table)
		}
		for i, table := range tables {
			if slices.ContainsFunc(table, func(v uint32) bool { return v != uint32(i) }) {
				t.Fatalf("table %d overlaps a later one", i)
			}
		}
		arena.Free()
	}
}
