//go:build unix

package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/ingest/archive/archivetest"
)

// TestFiveCommandsToAFirstNotice runs the tutorial's commands. Only Slack's address, the archive and the day differ.
func TestFiveCommandsToAFirstNotice(t *testing.T) {
	t.Parallel()
	archive, folder, notices := archivetest.New(t), t.TempDir(), make(chan string, 10)
	archive.PutSample(t, "route-views2")
	slack := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		var message struct {
			Blocks []struct{ Text struct{ Text string } }
		}
		_ = json.NewDecoder(r.Body).Decode(&message)
		notices <- fmt.Sprint(message)
	}))
	defer slack.Close()
	page := manual(t)["docs/tutorials/find-hijacks.md"]
	commands := strings.Split(strings.TrimSpace(fenced(page, "sh")[0]), "\n")
	if len(commands) != 5 {
		t.Fatalf("the tutorial takes %d commands", len(commands))
	}
	for i, command := range commands {
		command = regexp.MustCompile(`https://\S+`).ReplaceAllString(command, slack.URL)
		command = regexp.MustCompile(`bgpscope (fetch|nightly)`).ReplaceAllString(command, "$0 --date 2008-02-24")
		if i == 0 {
			command += fmt.Sprintf(` && echo 'archives: {routeviews: "%s", ris: "%[1]s"}' >> bgpscope.yaml`, archive.URL)
		}
		shell := exec.Command("sh", "-c", command)
		shell.Dir = folder
		if said, err := shell.CombinedOutput(); err != nil {
			t.Fatalf("$ %s\n%v: %s", command, err, said)
		}
	}
	if len(notices) != 2 {
		t.Fatalf("%d notices, want the test and the hijack", len(notices))
	}
	test, hijack := <-notices, <-notices
	if !strings.Contains(test, "test alert") || !strings.Contains(hijack, fenced(page, "text")[0]) || !strings.Contains(hijack, "1. Ask AS3491") || strings.Contains(hijack, "incident 2") {
		t.Errorf("the notices are\n%s\n%s", test, hijack)
	}
	if info, err := os.Stat(filepath.Join(folder, "bgpscope.yaml")); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("others can read the address in the job file: %v, %v", info, err)
	}
}
