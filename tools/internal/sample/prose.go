package sample

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// A language has words as frequent as Zipf's law says, each with words that tend to follow it.
type language struct {
	Source
	frequent, likely *rand.Zipf
	words            []string
	last             uint64
}

func (s Source) language() *language {
	const size = 30_000
	onsets := strings.Split(",,t,s,n,r,l,d,m,h,w,b,k,f,p,g,v,th,st,ch,pr,sh,tr,qu,z", ",")
	vowels, codas := strings.Fields("e a o i u e a ea ou ai y é"), strings.Split(",,,,n,r,s,t,d,l,ng,nt,ck,x", ",")
	pick := func(from []string) string { return from[s.IntN(1+s.IntN(len(from)))] }
	l := &language{Source: s, frequent: rand.NewZipf(s.Rand, 1.1, 2, size-1), likely: rand.NewZipf(s.Rand, 1.9, 1, 200)}
	for rank := range size {
		var word strings.Builder
		for range 1 + s.IntN(1+min(rank/60, 3)) {
			word.WriteString(pick(onsets) + pick(vowels) + pick(codas))
		}
		l.words = append(l.words, word.String())
	}
	return l
}

func (l *language) word() string {
	if l.IntN(4) == 0 {
		l.last = l.frequent.Uint64()
	} else {
		// The same word and the same choice always give the same follower.
		chooser := rand.New(rand.NewPCG(l.last, l.likely.Uint64()))
		l.last = rand.NewZipf(chooser, 1.1, 2, uint64(len(l.words)-1)).Uint64()
	}
	return l.words[l.last]
}

func (l *language) phrase(words int) string {
	list := make([]string, words)
	for i := range list {
		list[i] = l.word()
	}
	return strings.Join(list, " ")
}

// Prose is paragraphs with headings, markup and quotations of itself. Unlike Text, it has a
// large vocabulary, so that it goes on bringing new contexts however long it is.
func (s Source) Prose(n int) []byte {
	l := s.language()
	return fill(n, func(data []byte) []byte {
		switch s.IntN(30) {
		case 0:
			return fmt.Appendf(data, "\n\n## %d. %s\n\n", 1+s.IntN(20), strings.ToUpper(l.phrase(2)))
		case 1:
			return fmt.Appendf(data, "<a href=\"/%s/%d\">%s</a> ", l.word(), s.IntN(2000), l.phrase(3))
		case 2:
			earlier := data[s.IntN(len(data)+1):]
			return fmt.Appendf(data, "\"%s\" ", earlier[:min(len(earlier), s.IntN(1+s.IntN(900)))])
		case 3, 4, 5, 6:
			return fmt.Appendf(data, "%s (%s).\n\n", l.phrase(3+s.IntN(9)), l.phrase(2))
		}
		return fmt.Appendf(data, "The %s, %s. ", l.phrase(2+s.IntN(6)), l.phrase(3+s.IntN(9)))
	})
}

// Log is the lines of a server's log, with a few busy clients and pages and many rare ones.
func (s Source) Log(n int) []byte {
	l, milliseconds := s.language(), 0
	return fill(n, func(data []byte) []byte {
		milliseconds += s.IntN(900)
		seconds, client, page := milliseconds/1000, l.likely.Uint64()*7919, l.frequent.Uint64()/8
		return fmt.Appendf(data, "%02d:%02d:%02d.%03d 10.0.%d.%d GET /%s/%d %d %d\n", seconds/3600, seconds/60%60, seconds%60, milliseconds%1000,
			client>>8&255, client&255, l.words[page], page%7, []int{200, 200, 200, 304, 404}[page%5], 300+page*37%9000)
	})
}
