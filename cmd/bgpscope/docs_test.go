package main

import (
	"bytes"
	"database/sql"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/db/database"
)

func manual(t *testing.T) map[string]string {
	t.Helper()
	names, _ := filepath.Glob(filepath.Join(testenv.Root(), "docs", "*.md"))
	pages := map[string]string{}
	for _, name := range append(names, filepath.Join(testenv.Root(), "README.md"), filepath.Join(testenv.Root(), "fixtures", "README.md")) {
		text, err := os.ReadFile(name)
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
		t.Run(filepath.Base(name), func(t *testing.T) {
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
	for query := range strings.SplitSeq(strings.Join(fenced(manual(t)[filepath.Join(testenv.Root(), "docs", "database.md")], "sql"), "\n"), "\n\n") {
		rows := 0
		if err := database.Each(t.Context(), db, query, nil, func(*sql.Rows) error { rows++; return nil }); err != nil || rows == 0 {
			t.Errorf("%s\ngives %d rows (%v)", query, rows, err)
		}
	}
}

func TestManualLinks(t *testing.T) {
	pages := manual(t)
	readme := pages[filepath.Join(testenv.Root(), "README.md")]
	for name, page := range pages {
		for _, link := range regexp.MustCompile(`\]\(([^)#:]+)(#[^)]*)?\)`).FindAllStringSubmatch(page, -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(name), link[1])); err != nil {
				t.Errorf("%s: %v", filepath.Base(name), err)
			}
		}
		if filepath.Base(name) != "README.md" && !strings.Contains(readme, "docs/"+filepath.Base(name)) {
			t.Errorf("the README does not list %s", filepath.Base(name))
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
