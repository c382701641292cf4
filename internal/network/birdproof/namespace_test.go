//go:build linux

package birdproof

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

const (
	insideVariable = "BGPSCOPE_INSIDE_NAMESPACE"
	// All of 10/8 is this machine. Prompt acknowledgements spare BIRD the delays of Nagle's algorithm.
	loopbackSetup = "link set lo up\nroute add local 10.0.0.0/8 dev lo quickack 1\n"
)

// inNamespace runs body in a copy of the test that has no network but its own loopback.
func inNamespace(t *testing.T, body func(*testing.T)) {
	testenv.Tool(t, "bird")
	if os.Getenv(insideVariable) != "" && os.Getpid() == 1 {
		if out, err := ip(t, loopbackSetup).CombinedOutput(); err != nil {
			t.Fatalf("setting up the loopback: %v %s", err, out)
		}
		body(t)
		return
	}
	if out, err := isolated(ip(t, loopbackSetup)).CombinedOutput(); err != nil {
		testenv.Missing(t, fmt.Sprintf("this user cannot make a network namespace: %v %s", err, out))
	}
	pattern := "^" + t.Name() + "$"
	if _, subtests, ok := strings.Cut(flag.Lookup("test.run").Value.String(), "/"); ok {
		pattern += "/" + subtests
	}
	cmd := exec.CommandContext(t.Context(), "/proc/self/exe", "-test.run="+pattern, "-test.v", "-test.parallel=4",
		fmt.Sprint("-test.short=", testing.Short()), fmt.Sprint("-networks=", *networks), fmt.Sprint("-seed=", *firstSeed))
	cmd.Env, cmd.Stdout, cmd.Stderr = append(os.Environ(), insideVariable+"=1"), t.Output(), t.Output()
	if err := isolated(cmd).Run(); err != nil {
		t.Fatal(err)
	}
}

// isolated starts cmd in new namespaces.
// The user namespace makes root needless. The process namespace takes every BIRD with it when the test ends, however it ends.
func isolated(cmd *exec.Cmd) *exec.Cmd {
	cmd.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags:  syscall.CLONE_NEWUSER | syscall.CLONE_NEWNET | syscall.CLONE_NEWPID,
		UidMappings: []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}},
		GidMappings: []syscall.SysProcIDMap{{HostID: os.Getgid(), Size: 1}},
		Pdeathsig:   syscall.SIGKILL,
	}
	return cmd
}

func ip(t *testing.T, commands string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), testenv.Tool(t, "ip"), "-batch", "-")
	cmd.Stdin = strings.NewReader(commands)
	return cmd
}
