//go:build !purego

package frozen

// hasVectors is a variable so that tests can take the portable path too.
var hasVectors = true
