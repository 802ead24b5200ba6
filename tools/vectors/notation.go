package main

import "slices"

// These are the small functions that the pages of extended and frozen share.

func oneIf(x bool) int {
	if x {
		return 1
	}
	return 0
}

func clamp(x, low, high int) int { return min(max(x, low), high) }

func scale(x int) int {
	class, _ := slices.BinarySearch([]int{1, 2, 3, 4, 5, 6, 8, 11, 15, 20, 27, 36, 48, 72, 128}, x+1)
	return class
}

// logistic turns x into a probability. The odds double with each step of x.
func logistic(x, step int) int {
	whole := func(j int) int { return int(int64(1) << (16 + j) / (1<<j + 2048)) }
	return whole(x/step) + (whole(x/step+1)-whole(x/step))*(x%step)/step
}
