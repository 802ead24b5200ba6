package main

import (
	"slices"

	"github.com/antidictionary/dcar/format"
)

func (d *draft) window(bytes int64) { d.record(format.KindPercentage, format.AppendWindow(nil, bytes)) }

// reaching builds the fox, the windows, and a file that refers to the fox from offset.
func reaching(offset int, windows ...int64) func(*draft) {
	return func(d *draft) {
		d.add(text("a", fox))
		source := d.sequence - 1
		for _, window := range windows {
			d.window(window)
		}
		d.link([]int64{source}, text("b", "").referring(fox[offset:9], refer(0, firstSource, offset, int64(9-offset))))
	}
}

func packingScenarios() []scenario {
	return slices.Concat([]scenario{
		valid("packing-example", "The example in packing.md: a reference that reaches exactly as far as the window.", func(d *draft) {
			d.record(format.KindPacking, format.Packing{Codec: "store", Window: 1 << 30}.Append(nil))
			reaching(4, 15)(d)
		}),
		valid("packing-nonsense", "Packing records that are cut short, out of bounds, too long and late. All are passed over.", func(d *draft) {
			d.record(format.KindPacking, nil)
			d.record(format.KindPacking, numbers(0, 0, 3, 0, 0))
			d.record(format.KindPacking, make([]byte, format.MaxPacking+1))
			d.add(hello())
			d.record(format.KindPacking, format.Packing{Codec: "store"}.Append(nil))
		}),
		valid("window-zero", "A window of 0, which says nothing.", reaching(0, 0)),
		valid("window-late", "A window that follows a far reference, and then references to the own block and a hole.", func(d *draft) {
			reaching(0)(d)
			d.window(1)
			d.link(nil, text("c", "one ").referring("one one\x00", refer(4, ownBlock, 0, 3), refer(4, zerosSource, 0, 1)))
		}),
	}, under("packing.md#2-the-window-record",
		invalid("window-exceeded", "A reference reaches one byte further back than the window.", reaching(3, 15)),
		invalid("window-least", "A reference is within the second and third windows, but not the first.", reaching(3, 15, 100, 0)),
		invalid("window-two-blocks", "A reference is within the window but for a block in between.", func(d *draft) {
			d.window(19)
			d.add(text("a", fox))
			d.add(text("b", "x"))
			d.link([]int64{2}, text("c", "").referring("the", refer(0, firstSource, 0, 3)))
		})))
}
