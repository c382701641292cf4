package output

import (
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Progress is a bar on a terminal's last line. A bar that cannot be drawn is no
// reason to stop, so write errors are ignored. The zero value is hidden.
type Progress struct {
	width int           // of what is on the screen
	drawn time.Duration // when
}

// Show draws the bar, ten times a second at most. With a total of 0 it shows the bytes done.
func (p *Progress) Show(terminal io.Writer, name string, done, total int64, elapsed time.Duration) {
	const cells = 16
	if p.width > 0 && elapsed-p.drawn < time.Second/10 {
		return
	}
	line := phrase.Safe(name) + " " + phrase.Size(done)
	if done = min(done, total); done > 0 {
		left := time.Duration(float64(elapsed) * float64(total-done) / float64(done))
		line = fmt.Sprintf("%s %3d%% |%-*s| %s left", phrase.Safe(name), 100*done/total, cells, strings.Repeat("█", int(cells*done/total)), left.Round(time.Second))
	}
	_, _ = fmt.Fprintf(terminal, "\r%s%*s", line, max(0, p.width-displayWidth(line)), "")
	p.width, p.drawn = displayWidth(line), elapsed
}

// Hide clears the line, if the bar is on it.
func (p *Progress) Hide(terminal io.Writer) {
	if p.width > 0 {
		_, _ = fmt.Fprintf(terminal, "\r%*s\r", p.width, "")
		p.width = 0
	}
}
