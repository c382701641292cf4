package fit

import (
	"fmt"
	"go/format"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/internal/detect/fact"
)

var (
	factConstant = regexp.MustCompile(`(\w+)\s+Kind = "([^"]+)"`)
	factWeight   = regexp.MustCompile(`(fact\.(\w+)[:,]\s*(?:Weight:\s*)?)-?\d+`)
	highConstant = regexp.MustCompile(`(\bHigh\s+= )\d+`)
)

// WriteSource puts the model into the source of package score, and changes nothing else there.
// root is the folder of package detect.
func (m Model) WriteSource(root string) error {
	facts, err := readSources(filepath.Join(root, "fact"))
	if err != nil {
		return err
	}
	kinds := map[string]fact.Kind{}
	for _, text := range facts {
		for _, match := range factConstant.FindAllStringSubmatch(text, -1) {
			kinds[match[1]] = fact.Kind(match[2])
		}
	}
	sources, err := readSources(filepath.Join(root, "score"))
	if err != nil {
		return err
	}
	written := map[fact.Kind]bool{}
	for path, text := range sources {
		sources[path] = m.rewrite(text, kinds, written)
	}
	for kind, weight := range m.Weights {
		if weight != 0 && !written[kind] {
			return fmt.Errorf("%s has no weight for %q; add it to the table, or record again", filepath.Join(root, "score"), kind)
		}
	}
	return writeSources(sources)
}

func (m Model) rewrite(text string, kinds map[string]fact.Kind, written map[fact.Kind]bool) string {
	text = highConstant.ReplaceAllString(text, "${1}"+strconv.Itoa(m.High))
	return factWeight.ReplaceAllStringFunc(text, func(entry string) string {
		match := factWeight.FindStringSubmatch(entry)
		weight, fitted := m.Weights[kinds[match[2]]]
		if !fitted {
			return entry
		}
		written[kinds[match[2]]] = true
		return match[1] + strconv.Itoa(weight)
	})
}

// readSources returns the text of each file of a package, less its tests.
func readSources(folder string) (map[string]string, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, fmt.Errorf("%w; run this from the project's root", err)
	}
	sources := map[string]string{}
	for _, e := range entries {
		if path := filepath.Join(folder, e.Name()); strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go") {
			text, err := os.ReadFile(path)
			if err != nil {
				return nil, err
			}
			sources[path] = string(text)
		}
	}
	return sources, nil
}

func writeSources(sources map[string]string) error {
	for path, text := range sources {
		formatted, err := format.Source([]byte(text))
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		if err := os.WriteFile(path, formatted, 0o644); err != nil {
			return err
		}
	}
	return nil
}
