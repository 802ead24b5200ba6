//go:build !unix

package offheap

func mapPages(int) (mapping, table []byte) { return nil, nil }

func unmapPages([]byte) {}
