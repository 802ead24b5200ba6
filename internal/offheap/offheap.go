// Package offheap allocates large tables outside Go's heap where the system
// allows it. They go back to the system the moment they are freed, so peak
// memory is what is in use and not what the collector has yet to find, and on
// Linux they sit on huge pages, which spares random access most TLB misses.
package offheap

import "unsafe"

// Below this size the heap is quicker than a system call and a huge page is waste.
const minMapped = 1 << 20

// An Arena owns tables that are freed together. The zero value is ready to use.
// It is not safe for concurrent use.
type Arena struct {
	mappings [][]byte
}

// Make returns n zeroed elements that stay valid until a.Free. T must hold no
// pointers. Pages of a large table that are never touched cost no memory.
func Make[T comparable](a *Arena, n int) []T {
	var element T
	size := n * int(unsafe.Sizeof(element))
	if size >= minMapped {
		if mapping, table := mapPages(size); mapping != nil {
			a.mappings = append(a.mappings, mapping)
			return unsafe.Slice((*T)(unsafe.Pointer(&table[0])), n)
		}
	}
	return make([]T, n)
}

// Free releases every table made in a, which can then be used again.
func (a *Arena) Free() {
	for _, mapping := range a.mappings {
		unmapPages(mapping)
	}
	a.mappings = nil
}
