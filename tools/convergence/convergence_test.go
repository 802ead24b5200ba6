package main

import "testing"

func excess(t *testing.T, e experiment, n int) float64 {
	t.Helper()
	rate, err := e.bitsPerSymbol(t.Context(), n)
	if err != nil {
		t.Fatal(err)
	}
	return rate/e.Entropy() - 1
}

// Samples shorter than the table's keep this quick, and leave less time to converge.
func TestCodesComeWithinOnePercentOfTheEntropy(t *testing.T) {
	for _, e := range optimal {
		n := longest / 10
		if e.spec == "frozen" {
			n = longest / 4 // the stored counts and the strands weigh more on a short sample
		} else if e.name == twenty.name {
			n = longest / 2 // 400 contexts take that long to learn
		}
		if got := excess(t, e, n); got < -0.01 || got > 0.01 {
			t.Errorf("%s on the source %s is %+.2f%% from the entropy", e.spec, e.name, 100*got)
		}
	}
}

func TestErasingFallsShortOnAnUnbalancedSource(t *testing.T) {
	if got := excess(t, erasingUnbalanced, longest/16); got < 0.2 {
		t.Errorf("erasing is only %+.2f%% from the entropy", 100*got)
	}
}
