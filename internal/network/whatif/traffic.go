package whatif

import (
	"cmp"

	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/text/tablefile"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/lpm"
)

// Traffic is how much a network sends to each prefix. It never changes once loaded.
type Traffic struct {
	targets lpm.Trie[int] // the number of each distinct prefix
	flows   []flow

	warnings []string // of the file's header
}

// maxRate, in Mbit/s, is 100 Tbit/s.
const maxRate = 1e8

type flow struct {
	target int
	mbps   float64
	router string // where it enters; empty for all routers in equal shares
	place  textfile.Place
}

var (
	trafficFormat = textfile.Format{Name: "traffic file", MaxBytes: 256 << 20, MaxLines: 4_000_000, Lossy: true}
	trafficTable  = tablefile.Table{Columns: []tablefile.Column{
		{Name: "prefix", Aliases: []string{"destination", "address"}},
		{Name: "Mbit/s", Aliases: []string{"mbps", "mbit", "mbits", "traffic"}, Units: []string{"Mbit/s", "Mbps", "Mbit", "Mbits", "Mbits/s", "Mb/s"}},
		{Name: "router", Aliases: []string{"ingress"}, Optional: true, Words: true},
	}}
)

// LoadTraffic reads lines of "PREFIX MBIT/S [ROUTER]". Lines for one prefix add up. No path gives nil.
func LoadTraffic(path string) (*Traffic, error) {
	if path == "" {
		return nil, nil
	}
	t := new(Traffic)
	if err := tablefile.EachRow(path, trafficFormat, trafficTable, t.add); err != nil {
		return nil, err
	}
	if len(t.flows) == 0 {
		return nil, textfile.Place{File: path}.Errorf(`holds no traffic; write lines such as "192.0.2.0/24 150"`)
	}
	return t, nil
}

func (t *Traffic) add(row *tablefile.Rows) error {
	prefix, errPrefix := row.Prefix(0)
	mbps, errRate := row.Number(1)
	if err := cmp.Or(errPrefix, errRate); err != nil {
		return err
	}
	if mbps < 0 {
		return row.Place().Errorf("%g Mbit/s is below zero; write the rate sent to %s", mbps, prefix)
	}
	if mbps > maxRate {
		return row.Place().Errorf("%g Mbit/s is more than any network sends to one prefix; if that is bit/s, divide the rates by a million", mbps)
	}
	target, known := t.targets.Get(prefix)
	if !known {
		target = t.targets.Len()
		t.targets.Insert(prefix, target)
	}
	t.warnings = row.Warnings()
	t.flows = append(t.flows, flow{target, mbps, row.Cell(2), row.Place()})
	return nil
}

// check makes sure that the routers which the traffic names are those of n.
func (t *Traffic) check(n *network.Network) error {
	if t == nil {
		return nil
	}
	checked := map[string]bool{"": true}
	for _, f := range t.flows {
		if !checked[f.router] {
			if _, err := n.FindRouter(f.router); err != nil {
				return f.place.Wrap(err)
			}
			checked[f.router] = true
		}
	}
	return nil
}
