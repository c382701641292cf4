package main

import (
	"bytes"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

// printed runs a command line in which @ stands for the fixture, and returns its output.
func printed(t *testing.T, line string) string {
	t.Helper()
	args := strings.Fields(line)
	for i := range args {
		args[i] = strings.Replace(args[i], "@", filepath.Join(testenv.Root(), "fixtures", "youtube-2008"), 1)
	}
	var stdout, stderr bytes.Buffer
	root := newRootCommand()
	root.SetOut(&stdout)
	root.SetErr(&stderr)
	if status := execute(t.Context(), root, args); status != exitDone {
		t.Fatalf("%s: status %d: %s", line, status, &stderr)
	}
	return stdout.String()
}

func TestReleasedSpellingsWorkAndAreHidden(t *testing.T) {
	const graph = " --relationships @.as-rel.txt"
	const hijack, leak = "simulate hijack --victim 36561 --attacker 17557" + graph, "simulate leak --victim 36561 --leaker 500001" + graph
	for _, c := range []struct{ command, documented, released, value string }{
		{"as 36561 @" + graph, "--limit", "--top", "1"},
		{"churn @", "--limit", "--top", "1"},
		{"churn @", "--within", "--prefix", "208.65.152.0/22"},
		{"diff @/rib.20080224.1800.gz @", "--within", "--prefix", "208.65.152.0/22"},
		{"simulate paths --origin 36561" + graph, "--asn", "--as", "17557"},
		{"simulate accuracy @" + graph, "--sample", "--limit", "20"},
		{hijack, "--asn", "--as", "3356"},
		{hijack, "--rov-adopters", "--rov", "100%"},
		{leak, "--aspa-adopters", "--aspa", "100%"},
	} {
		want := printed(t, c.command+" "+c.documented+" "+c.value)
		if want == printed(t, c.command) {
			t.Errorf("%s: %s changes nothing", c.command, c.documented)
		}
		if got := printed(t, c.command+" "+c.released+"="+c.value); got != want {
			t.Errorf("%s: %s gives\n%s\nand %s\n%s", c.command, c.released, got, c.documented, want)
		}
		help := printed(t, c.command+" --help")
		if !strings.Contains(help, c.documented+" ") || regexp.MustCompile(c.released+`\s`).MatchString(help) {
			t.Errorf("the help should have %s and not %s\n%s", c.documented, c.released, help)
		}
	}
}

func TestDumpMatchTakesAList(t *testing.T) {
	for match, want := range map[string][2]bool{"exact": {}, "covering": {true, false}, "covered": {false, true}, "covering,covered": {true, true}} {
		out := printed(t, "dump @ --prefix 208.65.153.0/24 --match "+match)
		if got := [2]bool{strings.Contains(out, "|208.65.152.0/22|"), strings.Contains(out, "|208.65.153.0/25|")}; got != want {
			t.Errorf("--match %s keeps the /22 and the /25: %v, want %v", match, got, want)
		}
	}
}

func TestWatchInitExampleLeavesTheHijackerOut(t *testing.T) {
	line := strings.NewReplacer("bgpscope", "", "fixtures/youtube-2008", "@", "> prefixes.yml", "").Replace(newWatchInitCommand().Example)
	if list := printed(t, line); !strings.Contains(list, "208.65.152.0/22") || strings.Contains(list, "17557") {
		t.Error(list)
	}
}
