//go:build unix

package notify

import (
	"os/exec"
	"syscall"
)

// killWithChildren gives a program a process group of its own, so that a script leaves nothing behind when its time is up.
func killWithChildren(program *exec.Cmd) {
	program.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	program.Cancel = func() error { return syscall.Kill(-program.Process.Pid, syscall.SIGKILL) }
}
