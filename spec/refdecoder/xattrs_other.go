//go:build !linux

package main

import (
	"errors"
	"os"
)

func setXattr(*os.Root, string, attribute) error { return errors.ErrUnsupported }
