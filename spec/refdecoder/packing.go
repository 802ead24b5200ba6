package main

import "encoding/binary"

// This file is packing.md, section 2. The record of section 1 is advice, and is skipped.

// A window is the least that the records so far have declared, or 0 for none.
type window uint64

func (w *window) readRecord(body []byte) {
	if len(body) != 8 {
		return // It is the percentage of parity.
	}
	if declared := window(binary.LittleEndian.Uint64(body)); declared != 0 && (*w == 0 || declared < *w) {
		*w = declared
	}
}

// check refuses a catalog, at an address, that refers too far back.
func (w window) check(cat *catalog, address uint64) (err error) {
	cat.eachReference(func(_ *row, ref *reference) {
		if w != 0 && ref.source >= firstListedSource && address-(cat.sources[ref.source-firstListedSource].address+ref.offset) > uint64(w) {
			err = errInvalid.because("a reference starts before the window")
		}
	})
	return err
}
