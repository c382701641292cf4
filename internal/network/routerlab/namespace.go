//go:build linux

package routerlab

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

const insideVariable = "BGPSCOPE_INSIDE_NAMESPACE"

// Isolate runs body in a copy of the test that is root, has no network but its
// own loopback, and whose mounts nothing else sees.
func Isolate(t *testing.T, body func(*testing.T)) {
	const setup = "link set lo up\n"
	if os.Getenv(insideVariable) != "" && os.Getpid() == 1 {
		IP(t, setup)
		body(t)
		return
	}
	if out, err := isolated(ip(t, setup)).CombinedOutput(); err != nil {
		testenv.Missing(t, fmt.Sprintf("this user cannot make a network namespace: %v %s", err, out))
	}
	pattern := "^" + t.Name() + "$"
	if _, subtests, ok := strings.Cut(flag.Lookup("test.run").Value.String(), "/"); ok {
		pattern += "/" + subtests
	}
	args := []string{"-test.run=" + pattern, "-test.v", "-test.parallel=4", fmt.Sprint("-test.short=", testing.Short())}
	flag.Visit(func(f *flag.Flag) {
		if !strings.HasPrefix(f.Name, "test.") {
			args = append(args, fmt.Sprintf("-%s=%s", f.Name, f.Value))
		}
	})
	cmd := exec.CommandContext(t.Context(), "/proc/self/exe", args...)
	cmd.Env, cmd.Stdout, cmd.Stderr = append(os.Environ(), insideVariable+"=1"), t.Output(), t.Output()
	Check(t, isolated(cmd).Run())
}

// isolated starts cmd in new namespaces.
// The user namespace makes root needless. The process namespace takes every daemon with it when the test ends, however it ends.
func isolated(cmd *exec.Cmd) *exec.Cmd {
	cmd.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags:  syscall.CLONE_NEWUSER | syscall.CLONE_NEWNET | syscall.CLONE_NEWPID | syscall.CLONE_NEWNS,
		UidMappings: []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}},
		GidMappings: []syscall.SysProcIDMap{{HostID: os.Getgid(), Size: 1}},
		Pdeathsig:   syscall.SIGKILL,
	}
	return cmd
}

// IP runs commands of ip(8), one to a line. It is for the body of [Isolate].
func IP(t *testing.T, commands string) {
	t.Helper()
	Output(t, ip(t, commands))
}

func ip(t *testing.T, commands string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), testenv.Tool(t, "ip"), "-batch", "-")
	cmd.Stdin = strings.NewReader(commands)
	return cmd
}
