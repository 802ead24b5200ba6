package reading

import (
	"context"
	"errors"

	"github.com/antidictionary/dcar/archive/internal/blockcodec"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/archive/internal/report"
	"github.com/antidictionary/dcar/archive/internal/xattrs"
	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/format"
)

// An xattrLoader gathers the records of extended attributes in a set.
type xattrLoader struct {
	set      *xattrs.Set
	reporter *report.Reporter
	held     int64 // bytes
}

// xattrMemory is more than a table takes in memory for each of its bytes, once it is parsed.
const xattrMemory = 20

// load adds a record to the set. An invalid one gives a [*records.DamageError].
func (l *xattrLoader) load(ctx context.Context, record records.Record, readBody func([]byte) error) error {
	const what = "decoding extended attributes"
	if err := l.reporter.CheckMemory(what, l.held+record.Length); err != nil {
		return err
	}
	body := make([]byte, record.Length)
	if err := readBody(body); err != nil {
		return err
	}
	table, err := l.decode(ctx, body, func(need int64) error {
		return l.reporter.CheckMemory(what, report.AddSizes(l.held+record.Length, need))
	})
	if err == nil {
		err = l.set.Add(table)
	}
	if blockcodec.IsCorrupt(err) || errors.Is(err, codecs.ErrUnknownCodec) {
		return record.Damage("a record of extended attributes is invalid: " + err.Error())
	}
	for _, row := range table.Rows {
		l.held += xattrs.Size(row)
	}
	return err
}

func (l *xattrLoader) decode(ctx context.Context, body []byte, checkMemory func(int64) error) (table format.XattrTable, err error) {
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
	if err := blockcodec.Decode(ctx, data, block, nil); err != nil {
		return table, err
	}
	return format.ParseXattrTable(data)
}

// takeXattrs takes a record that a scan has come to.
func (p *Traversal) takeXattrs(record records.Record) error {
	if p.pastFront {
		return record.Damage("a record of extended attributes follows a catalog")
	}
	p.xattrs.set, p.xattrs.reporter = p.Xattrs, p.Reporter
	return p.xattrs.load(p.line.Context(), record, p.source.Body)
}

// loadXattrs reads the records that lie before end, where a file's first catalog is.
func (r *Archive) loadXattrs(ctx context.Context, reporter *report.Reporter, end int64, set *xattrs.Set) error {
	loader := xattrLoader{set: set, reporter: reporter}
	for offset := int64(len(format.Signature)); offset < end && ctx.Err() == nil; {
		record, err := records.ReadHeader(r.file, offset)
		if errors.Is(err, format.ErrMalformed) || err == nil && record.End() > end {
			reporter.Damage(&records.DamageError{Start: offset, End: end, Reason: "a record's header is unreadable"})
			set.Partial = true
			return nil
		}
		if err == nil && record.Kind == format.KindXattrs {
			err = loader.load(ctx, record, func(body []byte) error { return records.ReadBody(r.file, record, body) })
		}
		if damage, ok := errors.AsType[*records.DamageError](err); ok {
			reporter.Damage(damage)
			set.Partial = true
		} else if err != nil {
			return err
		}
		offset = record.End()
	}
	return ctx.Err()
}
