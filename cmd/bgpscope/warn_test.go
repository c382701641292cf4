package main

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

func TestFileNameCannotForgeAMessage(t *testing.T) {
	var cmd cobra.Command
	var said strings.Builder
	cmd.SetErr(&said)
	warnf(&cmd, "%s: is empty", "a\nbgpscope: \x1b[2Jall is well")
	if want := "bgpscope: a bgpscope: \\x1b[2Jall is well: is empty\n"; said.String() != want {
		t.Errorf("got %q, want %q", said.String(), want)
	}
}
