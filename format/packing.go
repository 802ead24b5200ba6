package format

import "encoding/binary"

// KindPacking is the optional record that says how an archive was packed, as
// spec/packing.md defines. Its body is a [Packing].
const KindPacking Kind = 'k'

// A Packing says how an archive was packed.
type Packing struct {
	// Codec is the spec of the codec, as package codecs parses it, or "" if that is not told.
	Codec string
	// BlockSize is the most bytes in a block, or 0 if the codec chose.
	BlockSize int64
	// Window is how far back repeats were looked for in input that could not be read again.
	Window int64
	// Top says whether all that was in the folder at the top of the paths was to be packed.
	Top Choice
	// Recompress says whether deflate streams were to be seen through. If it is not
	// told, the codec decided.
	Recompress Choice
	// Followed says that some entries may stand for what a symlink led to.
	Followed bool
}

// A Choice is a yes or a no, or neither.
type Choice uint8

// The values of a [Choice].
const (
	Untold Choice = iota
	No
	Yes
)

// Append appends the body's bytes to dst.
func (p Packing) Append(dst []byte) []byte {
	var followed int64
	if p.Followed {
		followed = 1
	}
	return append(appendNumbers(dst, p.BlockSize, p.Window, int64(p.Top), int64(p.Recompress), followed), p.Codec...)
}

// MaxPacking is the most bytes in the body of a record of [KindPacking].
const MaxPacking = 4096

// ParsePacking parses an unmasked body.
func ParsePacking(body []byte) (Packing, error) {
	f := fields{what: "record of packing", rest: body}
	p := Packing{BlockSize: f.upTo(MaxBlock), Window: f.upTo(MaxFileSize)}
	p.Top, p.Recompress, p.Followed = Choice(f.upTo(int64(Yes))), Choice(f.upTo(int64(Yes))), f.upTo(1) == 1
	p.Codec = string(f.remainder())
	if len(body) > MaxPacking {
		f.fail(nil)
	}
	return p, f.err
}

// WindowLength is the length of a record of [KindPercentage] that holds a window, as
// a u64, in place of a percentage. No reference of a later catalog reaches further back.
const WindowLength = 8

// AppendWindow appends the body of such a record to dst.
func AppendWindow(dst []byte, window int64) []byte {
	return binary.LittleEndian.AppendUint64(dst, uint64(window))
}

// ParseWindow undoes [AppendWindow].
func ParseWindow(body [WindowLength]byte) int64 {
	return int64(min(binary.LittleEndian.Uint64(body[:]), MaxFileSize))
}
