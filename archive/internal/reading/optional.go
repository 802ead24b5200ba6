package reading

import (
	"github.com/antidictionary/dcar/archive/internal/blockcodec"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/xattrs"
	"github.com/antidictionary/dcar/format"
)

// takeOptional takes a record that is neither a catalog nor a block.
func (s *scan) takeOptional(record records.Record) error {
	s.Protected = s.Protected || record.Kind == format.KindRecovery
	switch {
	case record.Kind == format.KindPercentage && record.Length == format.WindowLength:
		return s.takeWindow()
	case record.Kind == format.KindPacking:
		return s.takePacking(record)
	case record.Kind == format.KindXattrs && s.Front != nil && !s.Front.skipsXattrs:
		return s.takeXattrs(record)
	case record.Kind.Optional() && s.onOptional != nil:
		return s.onOptional(record, s.source.Body)
	}
	return nil
}

// takeWindow keeps the narrowest window, since each holds for all that follows it.
func (s *scan) takeWindow() error {
	var body [format.WindowLength]byte
	err := s.source.Body(body[:])
	if window := format.ParseWindow(body); err == nil && window > 0 && (s.window == 0 || window < s.window) {
		s.window = window
	}
	return err
}

// takePacking passes over a record that makes no sense, as it is only advice.
func (s *scan) takePacking(record records.Record) error {
	if s.Front == nil || s.Front.Packing != nil || s.pastFront || record.Length > format.MaxPacking {
		return nil
	}
	body := make([]byte, record.Length)
	if err := s.source.Body(body); err != nil {
		return err
	}
	if packing, err := format.ParsePacking(body); err == nil {
		s.Front.Packing = &packing
	}
	return nil
}

// xattrMemory is more than a table takes in memory for each of its bytes, once it is parsed.
const xattrMemory = 20

func (s *scan) takeXattrs(record records.Record) error {
	if s.pastFront {
		return record.Damage("a record of extended attributes follows a catalog")
	}
	table, err := s.decodeXattrs(record)
	if err == nil {
		err = s.Front.Xattrs.Add(table)
	}
	if blockcodec.IsCorrupt(err) {
		return record.Damage("a record of extended attributes is invalid: " + err.Error())
	}
	for _, row := range table.Rows {
		s.xattrBytes += xattrs.Size(row)
	}
	return err
}

func (s *scan) decodeXattrs(record records.Record) (table format.XattrTable, err error) {
	checkMemory := func(need int64) error {
		return s.reporter.CheckMemory("decoding extended attributes", report.AddSizes(s.xattrBytes+record.Length, need))
	}
	if err := checkMemory(0); err != nil {
		return table, err
	}
	body := make([]byte, record.Length)
	if err := s.source.Body(body); err != nil {
		return table, err
	}
	block, err := format.ParseXattrBlock(body)
	if err != nil {
		return table, err
	}
	memory, err := blockcodec.DecodeMemory(block)
	if err == nil {
		err = checkMemory(max(memory, xattrMemory*int64(block.Length)))
	}
	if err != nil {
		return table, err
	}
	data := make([]byte, block.Length)
	if err := blockcodec.Decode(s.line.Context(), data, block, nil); err != nil {
		return table, err
	}
	return format.ParseXattrTable(data)
}
