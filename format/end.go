package format

// An End is the body of the end record.
type End struct {
	// Offset is where the end record itself starts in the archive.
	Offset int64
	// Data is the sum of the lengths of all blocks.
	Data int64
	// Catalogs holds the offset of each catalog record, in rising order.
	Catalogs []int64
}

// Append appends the body's bytes to dst.
func (e End) Append(dst []byte) []byte {
	numbers := append(make([]int64, 0, 3+len(e.Catalogs)), e.Offset, e.Data, int64(len(e.Catalogs)))
	var previous int64
	for _, offset := range e.Catalogs {
		numbers = append(numbers, offset-previous)
		previous = offset
	}
	return appendNumbers(dst, numbers...)
}

// ParseEnd parses an unmasked body.
func ParseEnd(body []byte) (End, error) {
	f := fields{what: "end record", rest: body}
	e := End{Offset: f.upTo(MaxFileSize), Data: f.upTo(MaxFileSize)}
	var offset int64
	for count := f.limited("catalog count", MaxCatalogs); count > 0 && f.err == nil; count-- {
		step := f.upTo(e.Offset - offset - 1)
		if step == 0 {
			f.fail(nil)
		}
		offset += step
		e.Catalogs = append(e.Catalogs, offset)
	}
	if len(f.remainder()) > 0 {
		f.fail(nil)
	}
	return e, f.err
}
