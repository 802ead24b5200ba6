package quote

import (
	"strings"
	"testing"
)

func TestAListShowsItsFirstNames(t *testing.T) {
	var l List
	if l.Add("a b", "\n"); l.String() != `"a b", "\n"` {
		t.Error(&l)
	}
	if l.Add(strings.Split("345678910", "")...); l.String() != `"a b", "\n", "3", "4", "5", "6", "7", "8" and 3 more` {
		t.Error(&l)
	}
}
