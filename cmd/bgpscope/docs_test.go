package main

import (
	"bytes"
	"database/sql"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/db/database"
)

// manual returns the text of every page, by its path from the project's root.
func manual(t *testing.T) map[string]string {
	t.Helper()
	root := os.DirFS(testenv.Root())
	names := []string{"README.md", "fixtures/README.md"}
	err := fs.WalkDir(root, "docs", func(name string, _ fs.DirEntry, err error) error {
		if path.Ext(name) == ".md" {
			names = append(names, name)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	pages := map[string]string{}
	for _, name := range names {
		text, err := fs.ReadFile(root, name)
		if err != nil {
			t.Fatal(err)
		}
		pages[name] = string(text)
	}
	return pages
}

func fenced(page, language string) (blocks []string) {
	for _, match := range regexp.MustCompile("(?ms)^```"+language+"\n(.*?)^```").FindAllStringSubmatch(page, -1) {
		blocks = append(blocks, match[1])
	}
	return blocks
}

// TestManualExamples runs each page's console blocks in order, in a folder that
// has the fixtures. A line "..." in the output stands for any lines.
func TestManualExamples(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the examples need a POSIX shell")
	}
	for name, page := range manual(t) {
		t.Run(path.Base(name), func(t *testing.T) {
			t.Parallel()
			folder := t.TempDir()
			if err := os.CopyFS(filepath.Join(folder, "fixtures"), os.DirFS(filepath.Join(testenv.Root(), "fixtures"))); err != nil {
				t.Fatal(err)
			}
			for _, block := range fenced(page, "console") {
				for _, example := range strings.Split("\n"+strings.ReplaceAll(block, "\\\n", ""), "\n$ ")[1:] {
					command, want, _ := strings.Cut(example, "\n")
					runExample(t, folder, command, want)
				}
			}
		})
	}
}

func runExample(t *testing.T, folder, command, want string) {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd := exec.Command("sh", "-c", command)
	cmd.Dir, cmd.Stdout, cmd.Stderr = folder, &stdout, &stderr
	if err := cmd.Run(); err != nil && want == "" {
		t.Errorf("$ %s\n%v: %s", command, err, &stderr)
	}
	pattern := "^"
	for line := range strings.Lines(strings.TrimSpace(want) + "\n") {
		if line == "...\n" {
			pattern += "(?s:.*)"
		} else {
			pattern += regexp.QuoteMeta(line)
		}
	}
	// An example may show the warnings before the results, after them, or not at all.
	for _, got := range []string{stdout.String(), stderr.String() + stdout.String(), stdout.String() + stderr.String()} {
		if regexp.MustCompile(pattern + "$").MatchString(strings.TrimSpace(got) + "\n") {
			return
		}
	}
	t.Errorf("$ %s\nprints:\n%s%s\nthe manual has:\n%s", command, &stderr, &stdout, want)
}

func TestManualQueries(t *testing.T) {
	folder := t.TempDir()
	runExample(t, folder, fmt.Sprintf("bgpscope scan %q", filepath.Join(testenv.Root(), "fixtures", "youtube-2008")), "...")
	db, err := database.Open(t.Context(), filepath.Join(folder, "bgpscope.db"), database.ReadOnly)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	for query := range strings.SplitSeq(strings.Join(fenced(manual(t)["docs/reference/database.md"], "sql"), "\n"), "\n\n") {
		rows := 0
		if err := database.Each(t.Context(), db, query, nil, func(*sql.Rows) error { rows++; return nil }); err != nil || rows == 0 {
			t.Errorf("%s\ngives %d rows (%v)", query, rows, err)
		}
	}
}

// TestManualLinks checks that each link leads to a file, and to a heading if it names one.
func TestManualLinks(t *testing.T) {
	pages := manual(t)
	links := regexp.MustCompile(`\]\(([^)#:]*)(?:#([^)]*))?\)`)
	for name, page := range pages {
		for _, link := range links.FindAllStringSubmatch(page, -1) {
			target, anchor := name, link[2]
			if link[1] != "" {
				target = path.Join(path.Dir(name), link[1])
			}
			if _, err := os.Stat(filepath.Join(testenv.Root(), target)); err != nil {
				t.Errorf("%s: %v", name, err)
			} else if anchor != "" && !slices.Contains(anchors(pages[target]), anchor) {
				t.Errorf("%s: %s has no heading #%s", name, target, anchor)
			}
		}
	}
}

// anchors returns the names that GitHub gives to a page's headings.
func anchors(page string) (names []string) {
	prose := regexp.MustCompile("(?ms)^```.*?^```").ReplaceAllString(page, "")
	punctuation := regexp.MustCompile(`[^\pL\pN _-]`)
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)`).FindAllStringSubmatch(prose, -1) {
		words := punctuation.ReplaceAllString(strings.ToLower(heading[1]), "")
		names = append(names, strings.ReplaceAll(words, " ", "-"))
	}
	return names
}

func TestManualIsListedInTheREADME(t *testing.T) {
	pages := manual(t)
	for name := range pages {
		if name != "README.md" && !strings.Contains(pages["README.md"], "]("+name) {
			t.Errorf("the README does not list %s", name)
		}
	}
}

// TestEveryCommandHasExamplesThatParse holds the examples' flags and arguments against the commands that they name.
func TestEveryCommandHasExamplesThatParse(t *testing.T) {
	words := regexp.MustCompile(`'[^']*'|"[^"]*"|\S+`)
	var visit func(*cobra.Command)
	visit = func(cmd *cobra.Command) {
		if cmd.Runnable() && !strings.Contains(cmd.Example, cmd.CommandPath()) {
			t.Errorf("%s has no example", cmd.CommandPath())
		}
		for _, line := range regexp.MustCompile(`(?m)\bbgpscope ([^|>#\n]*)`).FindAllStringSubmatch(strings.ReplaceAll(cmd.Example, "\\\n", ""), -1) {
			args := words.FindAllString(line[1], -1)
			for i := range args {
				args[i] = strings.Trim(args[i], `'"`)
			}
			if err := parseOnly(args); err != nil {
				t.Errorf("bgpscope %s: %v", line[1], err)
			}
		}
		for _, sub := range cmd.Commands() {
			visit(sub)
		}
	}
	visit(newRootCommand())
}

func parseOnly(args []string) error {
	cmd, rest, err := newRootCommand().Find(args)
	if err != nil {
		return err
	}
	cmd.SetOut(io.Discard)
	if err := cmd.ParseFlags(rest); err != nil {
		return err
	}
	if err := cmd.ValidateRequiredFlags(); err != nil {
		return err
	}
	return cmd.ValidateArgs(cmd.Flags().Args())
}
