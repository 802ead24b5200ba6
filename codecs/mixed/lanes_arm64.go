//go:build !purego

package mixed

// hasVectors is a variable so that tests can take the portable path too. Every
// ARM64 CPU that runs Go has NEON.
var hasVectors = true
