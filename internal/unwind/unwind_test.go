package unwind

import (
	"runtime"
	"strings"
	"testing"
)

func TestAFaultKeepsTheStackOfWhereItHappened(t *testing.T) {
	var first, second *Exit
	Catch(func() { indexNothing(1) }, func(e *Exit) { first = e })
	Catch(first.Resume, func(e *Exit) { second = e })
	if _, isFault := second.value.(runtime.Error); !isFault || !strings.Contains(second.Error(), "indexNothing") || second.Error() != first.Error() {
		t.Errorf("got %v", second)
	}
}

func indexNothing(i int) byte { return []byte{}[i] }

func TestAGoexitIsNoPanic(t *testing.T) {
	exits := make(chan *Exit)
	go Catch(runtime.Goexit, func(e *Exit) { exits <- e })
	if exit := <-exits; strings.Contains(exit.Error(), "panic") {
		t.Error(exit)
	}
}
