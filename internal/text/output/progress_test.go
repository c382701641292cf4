package output_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

func TestProgressOverwritesAndClearsItsLine(t *testing.T) {
	var bar output.Progress
	var screen strings.Builder
	bar.Hide(&screen)
	bar.Show(&screen, "rib", 25, 100, 4*time.Second)
	bar.Show(&screen, "too soon", 26, 100, 4*time.Second+time.Millisecond)
	bar.Show(&screen, "-", 26, 0, 5*time.Second)
	bar.Hide(&screen)
	first, second := "rib  25% |████            | 12s left", "- "+phrase.Size(26)
	want := fmt.Sprintf("\r%s\r%-36s\r%*s\r", first, second, len(second), "")
	if screen.String() != want {
		t.Errorf("got %q, want %q", screen.String(), want)
	}
}
