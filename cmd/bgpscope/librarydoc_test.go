package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

// Each Go block of the page must be the body of an Example, which go test runs in its package's folder.
func TestManualLibraryBlocksAreExamples(t *testing.T) {
	read := func(name string) string {
		content, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		return string(content)
	}
	example, examples := regexp.MustCompile(`(?s)\nfunc Example\w*\(\) \{(\n.*?\n)\}\n`), map[string]bool{}
	files, _ := filepath.Glob(filepath.Join(testenv.Root(), "*", "*_test.go"))
	for _, name := range files {
		for _, match := range example.FindAllStringSubmatch(read(name), -1) {
			examples[strings.NewReplacer("\n\t", "\n", `"../`, `"`).Replace(match[1])] = strings.Contains(match[1], "// Output:")
		}
	}
	blocks := regexp.MustCompile("(?s)```go(\n.*?)```").FindAllStringSubmatch(read(filepath.Join(testenv.Root(), "docs", "library.md")), -1)
	if len(blocks) == 0 {
		t.Error("the page has no Go blocks")
	}
	for _, block := range blocks {
		if !examples[block[1]] {
			t.Errorf("no Example with an output has this body:%s", block[1])
		}
	}
}
