// Package agreement compares what the model predicts with the tables of the real routers.
package agreement

import (
	"context"
	"fmt"
	"net/netip"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/ingest/routertable"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/text/spelling"
	"github.com/bgpscope/bgpscope/lpm"
	"github.com/bgpscope/bgpscope/mrt"
)

// Tables is the routes that real routers have chosen.
type Tables struct {
	// Received holds their routes from neighbours outside the network, as the tables show them: after import policy.
	Received *lpm.RIB

	network *network.Network
	files   map[*feed.File]string // the device of each
	shown   map[view]*table
}

// A view is one family of one VRF of a router. Only those that a file shows are compared.
type view struct {
	router int
	family config.Family
}

type table struct {
	file        string
	chosen      map[netip.Prefix][]bgp.Route // several where it marks all of equal cost; none if it has routes but uses none
	communities bool                         // it shows them
}

// Pick takes from files the printed tables that are named after routers of a configured network, and returns the others.
func Pick(n *network.Network, files []*feed.File) (t *Tables, others []*feed.File, warnings []string) {
	t = &Tables{Received: lpm.NewRIB(), network: n, files: map[*feed.File]string{}, shown: map[view]*table{}}
	var devices []string
	for _, c := range n.Configs {
		devices = append(devices, c.Name)
	}
	for _, file := range files {
		printed := file.IsRIB && file.Start.Equal(routertable.Time)
		if device := deviceOf(file.Name, devices); device != "" && (printed || file.Start.IsZero()) {
			t.files[file] = device
			continue
		}
		if others = append(others, file); printed && n.Configured() {
			stem, _, _ := strings.Cut(filepath.Base(file.Name), ".")
			warnings = append(warnings, fmt.Sprintf("%s: is a router's table, but is not named after a router, so it is not compared with the prediction%s",
				file.Name, spelling.DidYouMean(stem, devices)))
		}
	}
	return t, others, warnings
}

// deviceOf returns the device that is called as the file is, less any of its extensions.
func deviceOf(path string, devices []string) string {
	for name, last := filepath.Base(path), ""; name != last; name, last = strings.TrimSuffix(name, filepath.Ext(name)), name {
		if slices.Contains(devices, name) {
			return name
		}
		if i := slices.IndexFunc(devices, func(device string) bool { return strings.EqualFold(device, name) }); i >= 0 {
			return devices[i]
		}
	}
	return ""
}

// Len returns the number of files.
func (t *Tables) Len() int { return len(t.files) }

// Read reads the tables among files, with all their VRFs.
func (t *Tables) Read(ctx context.Context, files []*feed.File, options feed.Options) error {
	files = slices.DeleteFunc(slices.Clone(files), func(f *feed.File) bool { return t.files[f] == "" })
	options.Local, options.VRF = true, ""
	r := reader{Tables: t}
	_, err := feed.Read(ctx, files, options, feed.Handler{Begin: r.begin, Event: r.add, End: r.end})
	return err
}

type reader struct {
	*Tables
	file    string
	routers map[string]int         // of the file's device, by VRF
	outside map[netip.Addr]bgp.ASN // its neighbours that take their routes from files
	routes  int
}

func (r *reader) begin(file *feed.File) error {
	r.file, r.routers, r.outside, r.routes = file.Name, map[string]int{}, map[netip.Addr]bgp.ASN{}, 0
	for i := range r.network.Routers {
		if router := &r.network.Routers[i]; router.Device == r.files[file] {
			r.routers[router.VRF.Name] = i
		}
	}
	for _, neighbor := range r.network.Neighbors {
		if !neighbor.Inside && r.network.Routers[neighbor.Router].Device == r.files[file] {
			r.outside[neighbor.Address] = neighbor.ASN
		}
	}
	return nil
}

func (r *reader) add(e *mrt.Event) error {
	router, modelled := r.routers[e.VRF]
	if !e.HasRoute() || e.Multicast || !modelled {
		return nil
	}
	r.routes++
	shown, attrs := r.table(view{router, config.FamilyOf(e.Prefix.Addr())}), e.Attrs()
	shown.communities = shown.communities || len(attrs.Communities) > 0
	chosen := shown.chosen[e.Prefix]
	if e.Best {
		route := bgp.Route{Prefix: e.Prefix, Peer: e.Peer, Attrs: *attrs}
		chosen = append(chosen, route.Clone())
	}
	shown.chosen[e.Prefix] = chosen
	if asn, outside := r.outside[e.Peer.Addr]; outside {
		received := *e
		received.Kind, received.Peer.ASN, received.VRF = mrt.Announce, asn, ""
		r.Received.Apply(&received)
	}
	return nil
}

// end takes a table without any route for one of IPv4.
func (r *reader) end(*feed.File, feed.Outcome) error {
	if r.routes == 0 {
		r.table(view{r.routers[""], config.IPv4})
	}
	return nil
}

func (r *reader) table(v view) *table {
	if r.shown[v] == nil {
		r.shown[v] = &table{file: r.file, chosen: map[netip.Prefix][]bgp.Route{}}
	}
	return r.shown[v]
}
