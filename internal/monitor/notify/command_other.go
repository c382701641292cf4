//go:build !unix

package notify

import "os/exec"

// killWithChildren does nothing where there are no process groups.
func killWithChildren(*exec.Cmd) {}
