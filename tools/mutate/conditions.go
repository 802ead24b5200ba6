package main

import (
	"go/ast"
	"go/build"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// A condition is that of an if statement.
type condition struct {
	file string
	line int
	text string
	// It lies in source from start to end.
	source     []byte
	start, end int
}

func (c condition) switchedOff() []byte {
	return []byte(string(c.source[:c.start]) + "false && (" + string(c.source[c.start:c.end]) + ")" + string(c.source[c.end:]))
}

// Checks of errors are left alone: most pass on a failure of the system, which no test can cause at each place.
var errorCheck = regexp.MustCompile(`\berr\b|Err`)

// findConditions returns those of the code below the folders that is built on this system, but for tests and their helpers.
func findConditions(folders []string) (conditions []condition, err error) {
	visit := func(path string, d fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") || strings.Contains(path, "codectest") {
			return err
		}
		if built, err := build.Default.MatchFile(filepath.Dir(path), d.Name()); !built {
			return err
		}
		source, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		found, err := conditionsOf(path, source)
		conditions = append(conditions, found...)
		return err
	}
	for _, folder := range folders {
		if err := filepath.WalkDir(folder, visit); err != nil {
			return nil, err
		}
	}
	return conditions, nil
}

func conditionsOf(name string, source []byte) (conditions []condition, err error) {
	positions := token.NewFileSet()
	file, err := parser.ParseFile(positions, name, source, parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	for node := range ast.Preorder(file) {
		statement, ok := node.(*ast.IfStmt)
		if !ok {
			continue
		}
		start, end := positions.Position(statement.Cond.Pos()), positions.Position(statement.Cond.End())
		if text := strings.Join(strings.Fields(string(source[start.Offset:end.Offset])), " "); !errorCheck.MatchString(text) {
			conditions = append(conditions, condition{name, start.Line, text, source, start.Offset, end.Offset})
		}
	}
	return conditions, nil
}
