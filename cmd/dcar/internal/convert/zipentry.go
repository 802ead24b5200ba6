package convert

import (
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/text/encoding"

	"github.com/antidictionary/dcar/archive"
)

// Numbers from PKWARE's APPNOTE.TXT.
const (
	methodStore     = 0
	methodDeflate   = 8
	methodDeflate64 = 9
	methodBzip2     = 12
	methodLzma      = 14
	methodOldZstd   = 20
	methodZstd      = 93
	methodXz        = 95

	flagEncrypted = 1
	flagUTF8      = 1 << 11

	madeOnUnix  = 3
	madeOnMacOS = 19

	fieldZip64        = 0x0001
	fieldWindowsTimes = 0x000a
	fieldPKWAREUnix   = 0x000d
	fieldUnixTimes    = 0x5455
	fieldOldUnix      = 0x5855
	fieldUnicodePath  = 0x7075
	fieldOwner        = 0x7875

	// windowsTimesStart precedes the three times of its field.
	windowsTimesStart = "\x00\x00\x00\x00\x01\x00\x18\x00"
)

var (
	zipMethods       = []uint16{methodStore, methodDeflate, methodDeflate64, methodBzip2, methodLzma, methodOldZstd, methodZstd, methodXz}
	unreadZipMethods = map[uint16]string{1: "Shrink", 2: "Reduce", 3: "Reduce", 4: "Reduce", 5: "Reduce", 6: "Implode", 96: "JPEG", 97: "WavPack", 98: "PPMd"}
)

// parseZipEntry reads a whole record of the central directory (section 4.3.12).
func parseZipEntry(record []byte, codePage encoding.Encoding) zipEntry {
	e := zipEntry{
		flags: little.Uint16(record[8:]), method: little.Uint16(record[10:]), sum: little.Uint32(record[16:]),
		storedSize: int64(little.Uint32(record[20:])), size: int64(little.Uint32(record[24:])),
		part: uint32(little.Uint16(record[34:])), start: int64(little.Uint32(record[42:])),
	}
	nameEnd := centralSize + int(little.Uint16(record[28:]))
	fields := extraFields(record[nameEnd:][:little.Uint16(record[30:])])
	e.widen(fields[fieldZip64])
	e.ModTime, e.Owner = zipTime(fields, little.Uint16(record[14:]), little.Uint16(record[12:])), zipOwner(fields[fieldOwner])
	isUnicode := e.takeName(record[centralSize:nameEnd], fields[fieldUnicodePath], codePage)
	attributes := little.Uint32(record[38:])
	if system := record[5]; system != madeOnUnix && system != madeOnMacOS {
		e.Path, attributes = turnSlashes(e.Path, isUnicode), attributes&0xffff
	}
	e.takeAttributes(attributes, e.size)
	switch {
	case e.Type == archive.TypeDir:
	case e.flags&flagEncrypted != 0:
		e.refusal = errors.New("it is encrypted, which dcar cannot read in a zip file; '7zz x' unpacks it")
	case e.size > 0 && !slices.Contains(zipMethods, e.method):
		e.refusal = fmt.Errorf("dcar cannot read zip's method %s; '7zz x' unpacks it", cmp.Or(unreadZipMethods[e.method], fmt.Sprint(e.method)))
	}
	if little.Uint16(record[32:]) > 0 {
		e.lacks("comments")
	}
	return e
}

// extraFields returns those of a zip member, or of a gzip file, by their numbers.
func extraFields(extra []byte) map[uint16][]byte {
	fields := map[uint16][]byte{}
	for len(extra) >= 4 {
		end := 4 + int(little.Uint16(extra[2:]))
		if end > len(extra) {
			break
		}
		fields[little.Uint16(extra)], extra = extra[4:end], extra[end:]
	}
	return fields
}

// widen takes the numbers that did not fit in the record.
func (e *zipEntry) widen(field []byte) {
	for _, number := range []*int64{&e.size, &e.storedSize, &e.start} {
		if *number == math.MaxUint32 && len(field) >= 8 {
			*number, field = clamp(little.Uint64(field)), field[8:]
		}
	}
	if e.part == math.MaxUint16 && len(field) >= 4 {
		e.part = little.Uint32(field)
	}
}

// takeName reports whether the name is known to be UTF-8.
func (e *zipEntry) takeName(raw, unicodeField []byte, codePage encoding.Encoding) (isUnicode bool) {
	switch {
	case len(unicodeField) > 5 && unicodeField[0] == 1 && little.Uint32(unicodeField[1:]) == crc32.ChecksumIEEE(raw):
		e.Path, isUnicode = string(unicodeField[5:]), true
	case e.flags&flagUTF8 != 0 && utf8.Valid(raw):
		e.Path, isUnicode = string(raw), true
	default:
		e.Path, isUnicode = decodeName(string(raw), codePage)
	}
	e.Path, _, _ = strings.Cut(e.Path, "\x00")
	if !utf8.ValidString(e.Path) {
		e.lacks("the code page of names that are not UTF-8, which keep their bytes; --name-encoding decodes them")
	}
	return isUnicode
}

// windowsEpoch is the start of 1601, in the seconds of Unix.
const windowsEpoch = -11644473600

func windowsTime(ticks uint64) time.Time {
	return time.Unix(int64(ticks/1e7)+windowsEpoch, int64(ticks%1e7)*100)
}

// zipTime takes the most exact time there is. That of DOS has no zone, and is taken as local, as unzip does.
func zipTime(fields map[uint16][]byte, date, clock uint16) time.Time {
	year := 1980 + int(date>>9)
	unixTime := func(field []byte) time.Time {
		if year >= 2038 { // the field is signed, unless the other date shows that it has run over
			return time.Unix(int64(little.Uint32(field)), 0)
		}
		return time.Unix(int64(int32(little.Uint32(field))), 0)
	}
	if f := fields[fieldWindowsTimes]; len(f) >= 32 && string(f[4:8]) == windowsTimesStart[4:] && little.Uint64(f[8:]) != 0 {
		return windowsTime(little.Uint64(f[8:]))
	}
	if f := fields[fieldUnixTimes]; len(f) >= 5 && f[0]&1 != 0 {
		return unixTime(f[1:])
	}
	for _, id := range []uint16{fieldOldUnix, fieldPKWAREUnix} {
		if f := fields[id]; len(f) >= 8 {
			return unixTime(f[4:])
		}
	}
	return time.Date(year, time.Month(max(date>>5&15, 1)), int(max(date&31, 1)), int(clock>>11), int(clock>>5&63), int(clock&31)*2, 0, time.Local)
}

func zipOwner(field []byte) *archive.Owner {
	if len(field) == 0 || field[0] != 1 { // its version
		return nil
	}
	uid, field, hasUID := sizedNumber(field[1:])
	if gid, _, hasGID := sizedNumber(field); hasUID && hasGID {
		return &archive.Owner{UID: uid, GID: gid}
	}
	return nil
}

// sizedNumber reads a length and a little-endian number of that many bytes.
func sizedNumber(field []byte) (n uint32, rest []byte, ok bool) {
	var wide [8]byte
	if len(field) == 0 || int(field[0]) > min(len(wide), len(field)-1) {
		return 0, nil, false
	}
	length := copy(wide[:], field[1:1+field[0]])
	number := little.Uint64(wide[:])
	return uint32(number), field[1+length:], number <= math.MaxUint32
}
