package antidict_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"strings"

	"github.com/antidictionary/dcar/codecs/antidict"
)

func ExampleFind() {
	words, err := antidict.Find(context.Background(), []byte("01001010"), antidict.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for word := range words.All() {
		fmt.Printf("%s\n", word)
	}
	// Output:
	// 11
	// 000
	// 00100
	// 10100
	// 10101
}

func ExampleReadFASTA() {
	text, err := antidict.ReadFASTA(strings.NewReader(">a record\naaca\ncacc\n"))
	if err != nil {
		log.Fatal(err)
	}
	words, err := antidict.Find(context.Background(), text, antidict.Options{Alphabet: antidict.DNA, MaxLength: 4})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(words.Strings())
	// Output: [G T AAA CAA CCA CCC AACC]
}

func ExampleAutomaton_Check() {
	automaton, err := antidict.NewAutomaton(antidict.Binary, []string{"11", "000", "10101"})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(automaton.Check([]byte("01001010")))
	fmt.Println(automaton.Check([]byte("010010101")))
	// Output:
	// <nil>
	// the forbidden word "10101" occurs at offset 4
}

func ExampleNewSource() {
	automaton, err := antidict.NewAutomaton(antidict.Binary, []string{"11", "000", "10101"})
	if err != nil {
		log.Fatal(err)
	}
	// After 10, a 0 is three times as likely as a 1.
	source, err := antidict.NewSource(automaton, antidict.Weights{"100": 3, "101": 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f bits a symbol\n", source.Entropy())
	if _, err := io.CopyN(os.Stdout, source.Sample(1), 32); err != nil {
		log.Fatal(err)
	}
	// Output:
	// 0.2318 bits a symbol
	// 10010010010010010100100100100100
}

func ExampleSequenceReader() {
	var records antidict.SequenceReader
	if err := records.Reset(strings.NewReader("@one\nAACU\n+\nIIII\n@two\nGGAU\n+\nIIII\n")); err != nil {
		log.Fatal(err)
	}
	finder := antidict.Finder{Options: antidict.Options{Alphabet: records.Alphabet, MaxLength: 2, BothStrands: true}}
	for {
		if _, err := records.Next(); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			log.Fatal(err)
		}
		if _, err := io.Copy(&finder, &records); err != nil {
			log.Fatal(err)
		}
	}
	words, err := finder.Find(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(records.Alphabet, words.Strings())
	// Output: ACGU [CA CG GC UA UG]
}
