package writing

import (
	"github.com/antidictionary/dcar/archive/internal/pipeline"
	"github.com/antidictionary/dcar/archive/internal/records"
	"github.com/antidictionary/dcar/archive/internal/xattrs"
	"github.com/antidictionary/dcar/format"
)

// WriteXattrs writes the records of a set. It must come before any entry or catalog.
func (w *Writer) WriteXattrs(set xattrs.Set) {
	for _, t := range set.Tables() {
		b, table := &pendingBlock{}, t.Append(nil)
		encoder := w.tableEncoder(&pendingCatalog{table: table})
		memory := encoder.memory(len(table))
		if w.Fail(w.CheckMemory("encoding extended attributes", memory)); w.err != nil {
			return
		}
		w.submit(b, pipeline.Job{Memory: memory, Size: len(table), Run: func() error {
			block, err := encoder.encode(w.line.Context(), table, noProgress)
			b.sealed = []records.Sealed{records.Seal(format.KindXattrs, block.AppendHead(nil), block.Payload)}
			return err
		}})
	}
}
