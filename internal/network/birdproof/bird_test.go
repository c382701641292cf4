//go:build linux

package birdproof

import (
	"bufio"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/network/routerlab"
)

// A bird is a running router and its control connection.
type bird struct {
	t       *testing.T
	control net.Conn
	replies *bufio.Reader
}

// inNamespace runs body where all of 10/8 is this machine. Prompt acknowledgements spare BIRD the delays of Nagle's algorithm.
func inNamespace(t *testing.T, body func(*testing.T)) {
	testenv.Tool(t, "bird")
	routerlab.Isolate(t, func(t *testing.T) {
		routerlab.IP(t, "route add local 10.0.0.0/8 dev lo quickack 1\n")
		body(t)
	})
}

func startBird(t *testing.T, config string) *bird {
	dir := routerlab.Dir(t)
	file, socket := filepath.Join(dir, "conf"), filepath.Join(dir, "ctl")
	routerlab.Check(t, os.WriteFile(file, []byte(config), 0o600))
	b := &bird{t: t, control: routerlab.Start(t, testenv.Tool(t, "bird"), "-f", "-c", file, "-s", socket).Connect(socket)}
	b.replies = bufio.NewReader(b.control)
	b.reply()
	return b
}

// ask runs a command as birdc would.
func (b *bird) ask(command string) string {
	_, err := fmt.Fprintln(b.control, command)
	routerlab.Check(b.t, err)
	return b.reply()
}

// reply reads lines that start with "1234-", or with a space where the code repeats, up to one with "1234 ".
func (b *bird) reply() string {
	var reply strings.Builder
	routerlab.Check(b.t, b.control.SetReadDeadline(time.Now().Add(routerlab.Patience)))
	for {
		line, err := b.replies.ReadString('\n')
		routerlab.Check(b.t, err)
		switch {
		case line[0] == ' ':
			reply.WriteString(line[1:])
		case line[0] >= '8':
			b.t.Fatal("BIRD refuses a command: ", line)
		case line[4] == '-':
			reply.WriteString(line[5:])
		default:
			return reply.String() + line[5:]
		}
	}
}
