// Dcar packs files into archives that are compressed with antidictionaries, and
// lists, verifies, repairs and unpacks them. Run "dcar help" for its commands.
package main

import "github.com/antidictionary/dcar/cmd/dcar/command"

func main() { command.Main() }
