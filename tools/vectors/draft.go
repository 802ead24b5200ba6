package main

import (
	"bytes"
	"context"
	"errors"
	"os"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/antidictionary/dcar/archive"
	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/format"
	"github.com/antidictionary/dcar/tools/internal/manifest"
	"github.com/antidictionary/dcar/tools/internal/sample"
)

// A draft is an archive being put together record by record. Nothing checks what
// goes into it, and every checksum is made to fit.
type draft struct {
	// The source is seeded by the vector's name, so vectors do not depend on one another.
	sample.Source
	out      []byte
	sequence int64
	end      format.End
	ended    bool
	entries  []manifest.Entry
	err      error
	// tableCodec, if it is set, codes the tables.
	tableCodec string
}

func newDraft(name string) *draft {
	return &draft{Source: sample.New(xxhash.Sum64String(name)), out: []byte(format.Signature), entries: []manifest.Entry{}}
}

func (d *draft) check(err error) { d.err = errors.Join(d.err, err) }

// sealed adds a record with the given header, but for its sequence number.
func (d *draft) sealed(h format.Header, body []byte) {
	h.Sequence = d.sequence
	d.sequence++
	d.out = append(h.Append(d.out), body...)
}

func (d *draft) record(kind format.Kind, body []byte) {
	d.sealed(format.Seal(kind, body), body)
}

// masked adds a record with a mask that it does not need.
func (d *draft) masked(kind format.Kind, mask uint32, body []byte) {
	h := format.Header{Kind: kind, Length: int64(len(body)), Mask: mask}
	h.Unmask(body) // its own inverse
	h.Sum = xxhash.Sum64(body)
	d.sealed(h, body)
}

// noteCatalog tells the end record that a catalog comes next.
func (d *draft) noteCatalog(blockLength int) {
	d.end.Catalogs = append(d.end.Catalogs, int64(len(d.out)))
	d.end.Data += int64(blockLength)
}

func (d *draft) catalog(c format.Catalog) {
	d.noteCatalog(c.Length)
	d.record(c.Kind(), c.Append(nil))
}

func bodyOf(b format.Block) []byte { return append(b.AppendHead(nil), b.Payload...) }

// closing returns the end record's fields, and leaves it to the caller to write them.
func (d *draft) closing() format.End {
	d.ended, d.end.Offset = true, int64(len(d.out))
	return d.end
}

func (d *draft) finish() { d.record(format.KindEnd, d.closing().Append(nil)) }

// replace makes data the whole archive.
func (d *draft) replace(data []byte) { d.out, d.ended = data, true }

// A unit is a catalog and its block.
type unit struct {
	catalog format.Catalog
	block   format.Block
}

func stored(data []byte) format.Block {
	return format.Block{Length: len(data), Sum: xxhash.Sum64(data), Payload: data}
}

// unit returns the items' catalog and stored block, and expects them as entries.
func (d *draft) unit(items ...item) unit {
	var rows []format.Entry
	var data []byte
	for _, it := range items {
		rows, data = append(rows, it.Entry), append(data, it.data...)
		if !it.Continues && it.Type != format.TypeWithdrawn {
			d.entries = append(d.entries, it.expected())
		}
	}
	table, sums := format.AppendTable(nil, rows)
	u := unit{format.Catalog{Length: len(data), Sums: sums, Table: stored(table)}, stored(data)}
	if d.tableCodec != "" {
		u.catalog.Table = d.encode(d.tableCodec, table)
	}
	return u
}

func (d *draft) write(u unit) {
	d.catalog(u.catalog)
	if u.block.Length > 0 {
		d.record(format.KindBlock, bodyOf(u.block))
	}
}

func (d *draft) add(items ...item) { d.write(d.unit(items...)) }

// addBlock adds a file named "data" that is said to be what block decodes to.
func (d *draft) addBlock(block format.Block, content []byte) {
	u := d.unit(file("data", content))
	u.block, u.catalog.Mode = block, block.Mode
	d.write(u)
}

// encode codes data even if that makes it larger. Any words are given to the
// codec as its antidictionary, in a file whose name is added to the spec.
func (d *draft) encode(spec string, data []byte, words ...string) format.Block {
	if len(words) > 0 {
		list, err := os.CreateTemp("", "antidict")
		d.check(err)
		if err != nil {
			return format.Block{}
		}
		defer os.Remove(list.Name())
		_, err = list.WriteString(strings.Join(words, "\n") + "\n")
		d.check(errors.Join(err, list.Close()))
		spec += list.Name()
	}
	codec, encoder, err := codecs.Parse(spec)
	d.check(err)
	if err != nil {
		return format.Block{}
	}
	coded, err := encoder.Encode(context.Background(), data, nil)
	d.check(err)
	b := stored(data)
	b.Mode, b.Params, b.Antidictionary, b.Payload = uint16(codec.Info().Number), coded.Params, coded.Antidictionary, coded.Payload
	return b
}

// decodes reports whether the block's codec accepts it.
func decodes(b format.Block) bool {
	codec, err := codecs.ByNumber(codecs.Number(b.Mode))
	parts := codecs.Block{Params: b.Params, Antidictionary: b.Antidictionary, Payload: b.Payload}
	return err == nil && codec.Decode(context.Background(), make([]byte, b.Length), parts, nil) == nil
}

// pack makes the whole archive with package archive.
func (d *draft) pack(opts archive.WriteOptions, items ...item) { d.packWithXattrs(opts, nil, items...) }

func (d *draft) packWithXattrs(opts archive.WriteOptions, rows []format.XattrRow, items ...item) {
	var out bytes.Buffer
	w, err := archive.NewWriter(context.Background(), &out, opts)
	d.check(err)
	if err != nil {
		return
	}
	byPath := map[string][]format.Xattr{}
	for _, row := range rows {
		byPath[row.Path] = row.Xattrs
	}
	d.check(w.SetXattrs(byPath))
	for _, it := range items {
		d.check(w.Add(it.forWriter(), bytes.NewReader(it.content)))
		d.entries = append(d.entries, it.expected())
	}
	d.expectXattrs(rows...)
	d.check(w.Close())
	d.replace(out.Bytes())
}
