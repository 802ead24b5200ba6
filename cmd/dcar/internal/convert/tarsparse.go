package convert

import (
	"bytes"
	"cmp"
	"io"
	"slices"
	"strconv"
	"strings"
)

// GNU tar has four ways to list the extents of a sparse file, which its manual describes under "Storing Sparse Files".

// addExtent bounds the list, which takes up to five times its size while it grows.
func (r *tarReader) addExtent(h *tarHeader, offset, length int64) error {
	h.extents = append(h.extents, extent{offset, length})
	return checkGrowth("a longer list of a sparse file's data", 5*16*int64(len(h.extents)), r.memory)
}

// readOldSparse reads a list that starts in the header, and goes on in blocks that the size does not count.
func (r *tarReader) readOldSparse(h *tarHeader, block []byte) error {
	h.isSparse = true
	h.sparseSize, _ = tarNumber(block[483:495])
	for list, goesOn := block[386:482], block[482]; ; list, goesOn = block[:504], block[504] {
		for pair := range slices.Chunk(list, 24) {
			if pair[0] == 0 {
				break
			}
			offset, _ := tarNumber(pair[:12]) // a wrong list does not add up
			length, _ := tarNumber(pair[12:])
			if err := r.addExtent(h, offset, length); err != nil {
				return err
			}
		}
		if goesOn == 0 {
			return nil
		}
		if _, err := io.ReadFull(r.in, block); err != nil {
			return blame(err)
		}
	}
}

// readPaxSparse reads a list in a record (format 0.1) or at the start of the data (1.0). That of format 0.0 is read already.
func (r *tarReader) readPaxSparse(h *tarHeader) error {
	size, err := strconv.ParseInt(cmp.Or(h.records[sparseRecords+"realsize"], h.records[sparseRecords+"size"]), 10, 64)
	if err != nil {
		return nil //nolint:nilerr // it is not sparse
	}
	h.isSparse, h.sparseSize = true, size
	if h.records[sparseRecords+"major"] == "1" {
		return r.readSparseList(h)
	}
	for rest := h.records[sparseRecords+"map"]; rest != ""; {
		var pair [2]int64
		for i := range pair {
			var digits string
			digits, rest, _ = strings.Cut(rest, ",")
			pair[i], _ = strconv.ParseInt(digits, 10, 64) // a wrong list does not add up
		}
		if err := r.addExtent(h, pair[0], pair[1]); err != nil {
			return err
		}
	}
	return nil
}

func (r *tarReader) readSparseList(h *tarHeader) (err error) {
	var text []byte
	block := make([]byte, tarBlock)
	number := func() (n int64) {
		for err == nil && !bytes.Contains(text, []byte("\n")) && len(text) < tarBlock {
			_, err = io.ReadFull(r, block)
			text = append(text, block...)
		}
		var digits []byte
		digits, text, _ = bytes.Cut(text, []byte("\n"))
		n, parseErr := strconv.ParseInt(string(digits), 10, 64)
		if err == nil && parseErr != nil {
			err = damage("the list of a sparse file's data is not valid")
		}
		return n
	}
	for count := number(); count > 0 && err == nil; count-- {
		offset, length := number(), number()
		err = cmp.Or(err, r.addExtent(h, offset, length))
	}
	h.size = r.left
	return blame(err)
}

// addsUp reports whether the extents are in order, inside the file, and as long as the data.
func (h *tarHeader) addsUp() bool {
	var end, total int64
	for _, e := range h.extents {
		if e.offset < end || e.length < 0 || e.offset > h.sparseSize || e.length > h.sparseSize-e.offset {
			return false
		}
		end, total = e.end(), total+e.length
	}
	return total == h.size && h.sparseSize >= 0
}
