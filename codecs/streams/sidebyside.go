package streams

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/antidictionary/dcar/codecs"
	"github.com/antidictionary/dcar/internal/sparethreads"
)

// A task is the coding of one leaf.
type task struct {
	length int
	// effort orders the tasks: the longest go first, so that threads end together.
	effort int
	memory int64
	run    func(codecs.Progress) error
}

// runSideBySide runs the tasks of a block of n bytes, and reports their progress as the block's.
func runSideBySide(ctx context.Context, tasks []task, n int, progress codecs.Progress) error {
	slices.SortStableFunc(tasks, func(a, b task) int { return cmp.Compare(b.effort, a.effort) })
	var mu sync.Mutex
	var total, sum, memory int64
	for _, t := range tasks {
		total, memory = total+int64(t.length), max(memory, t.memory)
	}
	return sparethreads.Each(ctx, len(tasks), memory, func(i int) error {
		reported := 0
		return tasks[i].run(func(done int) {
			mu.Lock()
			defer mu.Unlock()
			sum, reported = sum+int64(done-reported), done
			if progress != nil {
				progress(int(sum * int64(n) / (total + 1)))
			}
		})
	})
}
