package main

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/cespare/xxhash/v2"
)

// format.md, sections 2 and 3.
const (
	magic     = "\x89DCAR\r\n"
	signature = magic + "\x01"
	syncMark  = "\xdc\xa7\x9e\xb1"

	catalogRecord  = 'C'
	linkedRecord   = 'L'
	framedRecord   = 'D'
	blockRecord    = 'B'
	endRecord      = 'E'
	xattrsRecord   = 'a'
	recoveryRecord = 'r'
	windowRecord   = 'p'
	optionalBit    = 0x20
)

type header struct {
	recordType             byte
	sequence, length, mask uint64
	bodyChecksum           uint64
}

type record struct {
	recordType byte
	sequence   uint64
	offset     uint64 // of its sync mark
	body       []byte // unmasked
}

// checkSignature follows format.md, section 2, and "Versions" in section 10.
func checkSignature(input []byte) error {
	switch {
	case bytes.HasPrefix(input, []byte(signature)):
		return nil
	case len(input) > 0 && bytes.HasPrefix([]byte(signature), input):
		return errCutShort.because("the input ends in the signature")
	case hasSoundHeader(input):
		return errInvalid.because("the signature is damaged")
	case !bytes.HasPrefix(input, []byte(magic)), input[len(magic)] == 0:
		return errNotArchive.because("the signature is missing")
	}
	return errNewerVersion.because(fmt.Sprintf("version %d", input[len(magic)]))
}

func hasSoundHeader(input []byte) bool {
	for {
		at := bytes.Index(input, []byte(syncMark))
		if at < 0 {
			return false
		}
		c := newCursor(input[at:], "a header")
		if readHeader(c); c.err == nil {
			return true
		}
		input = input[at+1:]
	}
}

func readHeader(c *cursor) header {
	start := c.rest
	for i := range len(syncMark) {
		c.require(c.u8() == syncMark[i], "a record has no sync mark")
	}
	h := header{recordType: c.u8(), sequence: c.number(), length: c.number(), mask: c.number()}
	c.padding()
	h.bodyChecksum = c.u64()
	fields := start[:len(start)-len(c.rest)]
	c.require(c.u64() == xxhash.Sum64String(signature+string(fields)), "a header's checksum is wrong")
	return h
}

func largestBody(recordType byte) uint64 {
	switch recordType {
	case catalogRecord, linkedRecord, framedRecord:
		return 1 << 25
	case endRecord:
		return 1 << 27
	case recoveryRecord:
		return 8192
	}
	return 1<<30 + 1<<16
}

// A recordReader gives an archive's records in order.
type recordReader struct {
	input    *cursor
	size     int
	sequence uint64
}

func newRecordReader(input []byte) *recordReader {
	c := &cursor{rest: input[len(signature):], short: errCutShort.because("the input stops before the end record does")}
	return &recordReader{input: c, size: len(input)}
}

func (r *recordReader) next() (record, error) {
	c := r.input
	offset := uint64(r.size - len(c.rest))
	h := readHeader(c)
	c.limit(h.length, largestBody(h.recordType), "a record's body")
	c.require(h.sequence == r.sequence, "a record is out of sequence")
	c.require(h.mask < 1<<32, "a mask has more than 32 bits")
	body := c.take(h.length)
	c.require(xxhash.Sum64(body) == h.bodyChecksum, "a body's checksum is wrong")
	c.require(!bytes.Contains(body, []byte(syncMark)), "a body holds the sync mark")
	if c.err != nil {
		return record{}, c.err
	}
	r.sequence++
	for i := range body {
		body[i] ^= byte(h.mask >> (8 * (i % 4)))
	}
	known := slices.Contains([]byte{catalogRecord, linkedRecord, framedRecord, blockRecord, endRecord}, h.recordType)
	if !known && h.recordType&optionalBit == 0 {
		return record{}, errNewerVersion.because(fmt.Sprintf("required record type 0x%02x", h.recordType))
	}
	return record{h.recordType, h.sequence, offset, body}, nil
}
