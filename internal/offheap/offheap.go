// Package offheap allocates large tables outside Go's heap where the system
// allows it. They go back to the system the moment they are freed, so peak
// memory is what is in use and not what the collector has yet to find, and on
// Linux they sit on huge pages, which spares random access most TLB misses.
package offheap

import "unsafe"

const (
	hugePage = 2 << 20
	// Below this size the heap is quicker than a system call and a huge page is waste.
	minMapped = hugePage / 2
	cacheLine = 64
)

// An Arena owns tables that are freed together. The zero value is ready to use.
// It is not safe for concurrent use.
type Arena struct {
	mappings [][]byte
	// spare is the unused end of the latest mapping's last huge page.
	spare []byte
}

// Make returns n zeroed elements that stay valid until a.Free. T must hold no
// pointers. Pages of a large table that are never touched cost no memory.
func Make[T comparable](a *Arena, n int) []T {
	var element T
	size := n * int(unsafe.Sizeof(element))
	if size >= minMapped && size > len(a.spare) {
		a.grow(size)
	}
	if size == 0 || size > len(a.spare) {
		return make([]T, n)
	}
	table := unsafe.Slice((*T)(unsafe.Pointer(&a.spare[0])), n)
	a.spare = a.spare[min((size+cacheLine-1)&^(cacheLine-1), len(a.spare)):]
	return table
}

func (a *Arena) grow(size int) {
	// One huge page is far quicker to fault in than many small ones, so take a
	// whole one where that at most doubles the table.
	if size < hugePage {
		size = hugePage
	}
	if mapping, table := mapPages(size); mapping != nil {
		a.mappings, a.spare = append(a.mappings, mapping), table
	}
}

// Free releases every table made in a, which can then be used again.
func (a *Arena) Free() {
	for _, mapping := range a.mappings {
		unmapPages(mapping)
	}
	*a = Arena{}
}
