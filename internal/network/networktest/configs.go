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
	var routers []*config.Router
	for _, part := range strings.Split(text, "hostname ")[1:] {
		name, _, _ := strings.Cut(part, "\n")
		router, err := network.ParseConfig("hostname "+part, name+".cfg")
		if err != nil || router == nil {
			t.Fatalf("cannot read %s: %v", name, err)
		}
		routers = append(routers, router)
	}
	n, err := network.FromConfigs("configs", routers)
	if err != nil {
		t.Fatal(err)
	}
	return n
}
