package main

import (
	"slices"

	"github.com/antidictionary/dcar/format"
)

func (d *draft) window(size int64) { d.record(format.KindPercentage, format.AppendWindow(nil, size)) }

// withWindows builds the fox, the windows, and a file that refers to the fox from an offset to its ninth byte.
func withWindows(offset int, windows ...int64) func(*draft) {
	return afterFox(func(d *draft) {
		for _, size := range windows {
			d.window(size)
		}
		d.link([]int64{1}, text("b", "").referring(fox[offset:9], refer(0, firstSource, offset, int64(9-offset))))
	})
}

func packingScenarios() []scenario {
	example := func(offset int) func(*draft) {
		return func(d *draft) {
			d.record(format.KindPacking, append(numbers(0, 1<<30, 0, 0, 0), "store"...))
			d.add(text("a", fox))
			d.window(15)
			d.link([]int64{2}, text("b", "").referring(fox[offset:9], refer(0, firstSource, offset, int64(9-offset))))
		}
	}
	return slices.Concat([]scenario{
		valid("packing-example", "The example in packing.md.", example(4)),
		valid("packing-useless", "Packing records that make no sense, are too long or follow a catalog are passed over.", func(d *draft) {
			d.record(format.KindPacking, numbers(0, 0, 3, 3, 2))
			d.record(format.KindPacking, make([]byte, 4097))
			d.add(hello())
			d.record(format.KindPacking, append(numbers(0, 0, 0, 0, 0), "store"...))
		}),
		valid("window-zero", "A window of 0 says nothing.", withWindows(0, 0)),
		valid("window-exempt", "A window of 1 binds neither an earlier catalog, nor holes, nor references to a catalog's own block.", func(d *draft) {
			withWindows(0)(d)
			d.window(1)
			d.link(nil, text("c", "one ").referring("one \x00\x00one", refer(4, zerosSource, 0, 2), refer(4, ownBlock, 0, 3)))
		}),
	}, under("packing.md#2-the-window-record",
		invalid("window-exceeded", "A reference starts one byte before the window does.", example(3)),
		invalid("window-least", "A reference is within the first and the last of four windows, but not the second.", withWindows(3, 100, 15, 0, 100))))
}
