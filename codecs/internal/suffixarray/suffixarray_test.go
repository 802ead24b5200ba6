package suffixarray

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
)

func goOn(int, int) error { return nil }

func texts() [][]byte {
	shorter, fibonacci := []byte("b"), []byte("a")
	for len(fibonacci) < 2000 {
		shorter, fibonacci = fibonacci, slices.Concat(fibonacci, shorter)
	}
	all := [][]byte{nil, fibonacci, make([]byte, 500), bytes.Repeat([]byte{255, 0, 255}, 200)}
	random := rand.New(rand.NewPCG(1, 1))
	for round := range 2000 {
		text, alphabet := make([]byte, random.IntN(200)), []int{2, 3, 256}[round%3]
		for i := range text {
			text[i] = byte(random.IntN(alphabet))
		}
		all = append(all, text)
	}
	return all
}

func TestAgainstComparisonSort(t *testing.T) {
	var counts [256]bool
	for i := range counts {
		counts[i] = i != 2
	}
	for _, text := range texts() {
		order, want, shared := make([]int32, len(text)), make([]int32, len(text)), make([]int32, len(text))
		for i := range want {
			want[i] = int32(i)
		}
		slices.SortFunc(want, func(i, j int32) int { return bytes.Compare(text[i:], text[j:]) })
		if err := Sort(text, order, goOn); err != nil || !slices.Equal(order, want) {
			t.Fatalf("%v: got %v, %v, want %v", text, order, err, want)
		}
		if err := CommonPrefixes(text, order, shared, &counts, goOn); err != nil {
			t.Fatal(err)
		}
		var previous []byte
		for _, offset := range order {
			suffix, length := text[offset:], 0
			for length < len(previous) && previous[length] == suffix[length] && counts[suffix[length]] {
				length++
			}
			previous = suffix
			if int(shared[offset]) != length {
				t.Fatalf("%v: suffix %d shares %d, want %d", text, offset, shared[offset], length)
			}
		}
	}
}

func TestSortStopsAtAnError(t *testing.T) {
	stop := errors.New("stop")
	text := texts()[1]
	for allowed := range 6 {
		calls := 0
		err := Sort(text, make([]int32, len(text)), func(int, int) error {
			calls++
			if calls > allowed {
				return stop
			}
			return nil
		})
		if !errors.Is(err, stop) || calls != allowed+1 {
			t.Errorf("got %v after %d calls, want it to stop at call %d", err, calls, allowed+1)
		}
	}
}

func TestCommonPrefixesReportsBothOfItsPasses(t *testing.T) {
	var got [][2]int
	err := CommonPrefixes([]byte("ab"), []int32{0, 1}, make([]int32, 2), new([256]bool), func(part, whole int) error {
		got = append(got, [2]int{part, whole})
		return nil
	})
	if err != nil || len(got) != 2 || got[0][0] >= got[1][0] || got[1][0] > got[1][1] {
		t.Errorf("got %v, %v", got, err)
	}
}
