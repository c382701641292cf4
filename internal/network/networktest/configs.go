package networktest

import (
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/config"
)

// Configs returns the network of routers in Cisco's dialect, each of which begins with the line "hostname NAME".
func Configs(t testing.TB, text string) *network.Network {
	t.Helper()
	var files []File
	for _, part := range strings.Split(text, "hostname ")[1:] {
		name, _, _ := strings.Cut(part, "\n")
		files = append(files, File{name + ".cfg", "hostname " + part})
	}
	return Folder(t, files...)
}

// File is one router's configuration, in any dialect.
type File struct{ Name, Text string }

// Folder returns the network of some files.
func Folder(t testing.TB, files ...File) *network.Network {
	t.Helper()
	var routers []*config.Router
	for _, f := range files {
		router, err := network.ParseConfig(f.Text, f.Name)
		if err != nil || router == nil {
			t.Fatalf("cannot read %s: %v", f.Name, err)
		}
		routers = append(routers, router)
	}
	n, err := network.FromConfigs("configs", routers)
	if err != nil {
		t.Fatal(err)
	}
	return n
}
