package main

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

// sampleFlags returns a command with every shared flag, and a function that prints their values.
func sampleFlags() (*cobra.Command, func() string) {
	var (
		asn    bgp.ASN
		asns   = []bgp.ASN{9}
		prefix netip.Prefix
		since  time.Time
		span   time.Duration
		format output.Format
	)
	cmd := sampleReturning(nil)
	cmd.Use, cmd.Args = "sample FILE", cobra.ExactArgs(1)
	asnFlag(cmd, &asn, "origin", "")
	asnListFlag(cmd, &asns, "peer", "")
	prefixFlag(cmd, &prefix, "")
	timeFlag(cmd, &since, "since", "")
	spanFlag(cmd, &span, "keep", "")
	formatFlag(cmd, &format)
	return cmd, func() string { return fmt.Sprint(asn, asns, prefix, since.Unix(), span, " ", format) }
}

func TestFlagsAreForgiving(t *testing.T) {
	cmd, values := sampleFlags()
	status, stderr := runSample(t.Context(), cmd, "file", "--origin", "1.10", "--peer", "as1, AS 2", "--peer", "3",
		"--prefix", "138.16.68/22", "--since", "2008-02-24", "--keep", "2d", "--format", "CSV")
	if want := "AS65546 [AS1 AS2 AS3] 138.16.68.0/22 1203811200 48h0m0s csv"; status != 0 || values() != want {
		t.Errorf("got %s (%s), want %s", values(), stderr, want)
	}
}

func TestWrongUsageIsExplained(t *testing.T) {
	for line, want := range map[string]string{
		"":                 "an argument is missing; usage: bgpscope sample FILE",
		"a b":              `unexpected argument "b"`,
		"a --orign 1":      `unknown flag --orign (did you mean "--origin"?)`,
		"a -prefix 1":      `unknown flag -prefix (did you mean "--prefix"?)`,
		"a --origin":       "flag needs an argument: --origin",
		"a --origin x":     `--origin: "x" is not an AS number`,
		"a --peer ,":       "--peer: the list is empty",
		"a --since 1/2/08": `--since: "1/2/08" is not a time`,
		"a --format json":  `--format: "json" is not one of table, jsonl, csv (did you mean "jsonl"?)`,
	} {
		cmd, _ := sampleFlags()
		if status, stderr := runSample(t.Context(), cmd, strings.Fields(line)...); status != 2 || !strings.HasPrefix(stderr, "bgpscope: "+want) {
			t.Errorf("%q: status %d, stderr %q; want 2, %s", line, status, stderr, want)
		}
	}
}
