package main

import (
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

const module = "github.com/bgpscope/bgpscope/"

// A row is some folders whose packages may import each other, and those of any lower layer.
type row struct {
	layer   int
	folders []string
}

var rows = []row{
	{0, []string{"bgp"}},
	{0, []string{"internal/base"}},
	{1, []string{"internal/text"}},
	{1, []string{"internal/wire"}},
	{2, []string{"mrt"}},
	{2, []string{"decision"}},
	{3, []string{"fixtures"}},
	{3, []string{"internal/rib", "lpm"}},
	{4, []string{"internal/ingest"}},
	{4, []string{"internal/refdata", "policy"}},
	{5, []string{"internal/detect", "anomaly"}},
	{5, []string{"internal/network"}},
	{5, []string{"internal/internet"}},
	{6, []string{"internal/analyze"}},
	{6, []string{"internal/db", "store"}},
	{7, []string{"internal/present"}},
	{7, []string{"internal/export"}},
	{8, []string{"internal/monitor"}},
	{8, []string{"internal/web"}},
	{9, []string{"cmd/bgpscope"}},
}

// rowOf returns the index of a package's row, or -1.
func rowOf(pkg string) int {
	return slices.IndexFunc(rows, func(r row) bool {
		return slices.ContainsFunc(r.folders, func(folder string) bool { return strings.HasPrefix(pkg+"/", module+folder+"/") })
	})
}

// layerFaults reads lines of a package followed by its imports.
func layerFaults(listing string) (faults []string) {
	fault := func(format string, args ...any) {
		faults = append(faults, strings.ReplaceAll(fmt.Sprintf(format, args...), module, ""))
	}
	for line := range strings.Lines(listing) {
		words := strings.Fields(line)
		from := rowOf(words[0])
		if from < 0 {
			fault("%s is in no layer", words[0])
			continue
		}
		for _, imported := range words[1:] {
			switch to := rowOf(imported); {
			case to < 0 || to == from:
			case rows[to].layer > rows[from].layer:
				fault("%s imports %s, upward", words[0], imported)
			case rows[to].layer == rows[from].layer:
				fault("%s imports %s, sideways", words[0], imported)
			}
		}
	}
	return faults
}

// A package that holds only tests needs no layer, since nothing can import it.
func TestImportsFollowTheLayers(t *testing.T) {
	list := exec.CommandContext(t.Context(), "go", "list", "-f", `{{if .GoFiles}}{{.ImportPath}} {{join .Imports " "}}{{end}}`, "./...")
	list.Dir = testenv.Root()
	listing, err := list.Output()
	if err != nil || !strings.Contains(string(listing), module+"cmd/bgpscope ") {
		t.Fatalf("go list: %v\n%s", err, listing)
	}
	for _, fault := range layerFaults(string(listing)) {
		t.Error(fault)
	}
}

func TestLayerFaultsAreFound(t *testing.T) {
	listing := strings.ReplaceAll(`@lpm fmt @bgp @internal/rib/codec
@internal/monitor/job @internal/present/report @internal/web
@mrt @store
@internal/textual @bgp
`, "@", module)
	want := []string{"internal/monitor/job imports internal/web, sideways", "mrt imports store, upward", "internal/textual is in no layer"}
	if diff := cmp.Diff(want, layerFaults(listing)); diff != "" {
		t.Error(diff)
	}
}
