package streams

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/antidictionary/dcar/codecs"
)

func TestFrozenTakesOnlyStreamsThatSuitIt(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	// Control bytes keep the words and the tables out of it.
	symbols := func(n int) []byte {
		data := make([]byte, n)
		for i := range data {
			data[i] = byte(14 + random.IntN(12))
		}
		return data
	}
	const n, keyBytes = minRaced + 1, 24
	pool, keys := symbols(n/3), []byte(nil)
	for len(keys) < n {
		keys = append(keys, pool[random.IntN(len(pool)/keyBytes)*keyBytes:][:keyBytes]...)
	}
	c, err := codec{}.NewEncoder(codecs.Setting{Key: "level", Value: "1"})
	if err != nil {
		t.Fatal(err)
	}
	for want, src := range map[string][]byte{"frozen": symbols(n), "mixed": keys} {
		block, costs, err := c.(*encoder).EncodeItemized(t.Context(), src, nil)
		if err != nil {
			t.Fatal(err)
		}
		if costs[0].Codec != want {
			t.Errorf("the streams are %v, want them coded by %s", costs, want)
		}
		got := make([]byte, len(src))
		if err := (codec{Number}).Decode(t.Context(), got, block, nil); err != nil || !bytes.Equal(got, src) {
			t.Errorf("%s: the bytes do not come back: %v", want, err)
		}
	}
}
