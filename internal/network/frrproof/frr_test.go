//go:build linux

package frrproof

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/network/routerlab"
)

const daemonDir = "/usr/lib/frr/"

// inNamespace runs body where FRR's user is the only one that the namespace has, and its scratch folders are empty.
func inNamespace(t *testing.T, body func(*testing.T)) {
	for _, tool := range []string{"nsenter", daemonDir + "bgpd"} {
		testenv.Tool(t, tool)
	}
	routerlab.Isolate(t, func(t *testing.T) {
		for file, content := range map[string]string{"passwd": "frr:x:0:0::/:/bin/false\n", "group": "frr:x:0:\nfrrvty:x:0:frr\n"} {
			routerlab.Check(t, syscall.Mount(testenv.File(t, file, content), "/etc/"+file, "", syscall.MS_BIND, ""))
		}
		for _, dir := range []string{"/run", "/var/tmp"} {
			routerlab.Check(t, syscall.Mount("scratch", dir, "tmpfs", 0, ""))
		}
		body(t)
	})
}

// daemons are those of a router, in the order of their parts of its configuration.
var daemons = [...]string{"zebra", "staticd", "ospfd", "bgpd"}

// An frr is a running router, and the connection to its bgpd.
type frr struct {
	t              *testing.T
	namespace, dir string
	config         [len(daemons)]string
	latest         *routerlab.Daemon
	control        net.Conn
	replies        *bufio.Reader
}

func (f *frr) file(daemon int, extension string) string {
	return filepath.Join(f.dir, daemons[daemon]+"."+extension)
}

func (f *frr) start(daemon int) {
	routerlab.Check(f.t, os.WriteFile(f.file(daemon, "conf"), []byte(f.config[daemon]), 0o600))
	f.latest = routerlab.Start(f.t, "nsenter", "--net=/run/netns/"+f.namespace, daemonDir+daemons[daemon], "-P", "0", "--vty_socket", f.dir,
		"-f", f.file(daemon, "conf"), "-i", f.file(daemon, "pid"), "-z", filepath.Join(f.dir, "zserv"), "--log", "file:"+f.file(daemon, "log"))
}

// await returns when the daemon has read its configuration. A line that it refuses fails the test.
func (f *frr) await(daemon int) {
	f.control = f.latest.Connect(f.file(daemon, "vty"))
	f.replies = bufio.NewReader(f.control)
	f.ask("enable")
	log, err := os.ReadFile(f.file(daemon, "log"))
	if routerlab.Check(f.t, err); bytes.Contains(log, []byte("on config line")) {
		f.t.Fatalf("%s\n%s", log, f.config[daemon])
	}
}

// ask runs a command as vtysh would. The reply ends in three zero bytes and a status.
func (f *frr) ask(command string) string {
	routerlab.Check(f.t, f.control.SetDeadline(time.Now().Add(routerlab.Patience)))
	_, err := fmt.Fprint(f.control, command, "\x00")
	routerlab.Check(f.t, err)
	reply, err := f.replies.ReadString(0)
	routerlab.Check(f.t, err)
	_, err = f.replies.Discard(3)
	routerlab.Check(f.t, err)
	return reply[:len(reply)-1]
}

// activity returns a number that grows with every message and every change of the table, and whether all sessions are up and idle.
func (f *frr) activity() (total int, idle bool) {
	var summary struct {
		TableVersion int
		Peers        map[string]struct {
			State                       string
			MsgRcvd, MsgSent, InQ, OutQ int
		}
	}
	routerlab.Check(f.t, json.Unmarshal([]byte(f.ask("show bgp ipv4 unicast summary json")), &summary))
	total, idle = summary.TableVersion, len(summary.Peers) > 0
	for _, peer := range summary.Peers {
		total, idle = total+peer.MsgRcvd+peer.MsgSent, idle && peer.State == "Established" && peer.InQ+peer.OutQ == 0
	}
	return total, idle
}
