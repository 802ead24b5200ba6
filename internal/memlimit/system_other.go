//go:build !linux

package memlimit

func systemLimit() Limit { return unlimited }

func restrainThreads() {}
