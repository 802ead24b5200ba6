package records

import (
	"errors"
	"io"
	"slices"
	"testing"

	"github.com/antidictionary/dcar/format"
)

func TestNoCatalogIsWrittenThatTheEndRecordCouldNotList(t *testing.T) {
	w := NewWriter(io.Discard, nil)
	w.end.Catalogs = slices.Grow(w.end.Catalogs, format.MaxCatalogs)[:format.MaxCatalogs-1]
	if err := w.Write(Seal(format.KindCatalog)); err != nil {
		t.Fatal(err)
	}
	if limit, ok := errors.AsType[*format.LimitError](w.Write(Seal(format.KindCatalog))); !ok || limit.Limit != format.MaxCatalogs {
		t.Errorf("got %v", limit)
	}
}
