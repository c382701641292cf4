package whatif

import (
	"cmp"

	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/text/tablefile"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/internal/text/timetext"
	"github.com/bgpscope/bgpscope/lpm"
)

// Traffic is how much a network sends to each prefix. It never changes once loaded.
type Traffic struct {
	targets lpm.Trie[int] // the number of each distinct prefix
	flows   []flow
	times   int // how many samples there are; 1 unless it is a series

	moments map[string]int64 // the times as they are written

	warnings []string // of the file's header
}

// maxRate, in Mbit/s, is 100 Tbit/s.
const maxRate = 1e8

type flow struct {
	target int
	sample
	time   int64  // in Unix nanoseconds
	router string // where it enters; empty for all routers in equal shares
	place  textfile.Place
}

var (
	trafficFormat = textfile.Format{Name: "traffic file", MaxBytes: 256 << 20, MaxLines: 4_000_000, Lossy: true}
	trafficTable  = tablefile.Table{Columns: []tablefile.Column{
		{Name: "prefix", Aliases: []string{"destination", "address"}},
		{Name: "Mbit/s", Aliases: []string{"mbps", "mbit", "mbits", "traffic"}, Units: []string{"Mbit/s", "Mbps", "Mbit", "Mbits", "Mbits/s", "Mb/s"}},
		{Name: "router", Aliases: []string{"ingress"}, Optional: true, Words: true},
		{Name: "time", Aliases: []string{"timestamp", "datetime"}, Optional: true},
	}}
)

// LoadTraffic reads lines of "PREFIX MBIT/S [ROUTER]". Lines for one prefix add up.
// With a column of times it is a series of samples. No path gives nil.
func LoadTraffic(path string) (*Traffic, error) {
	if path == "" {
		return nil, nil
	}
	t := &Traffic{moments: make(map[string]int64)}
	if err := tablefile.EachRow(path, trafficFormat, trafficTable, t.add); err != nil {
		return nil, err
	}
	if len(t.flows) == 0 {
		return nil, textfile.Place{File: path}.Errorf(`holds no traffic; write lines such as "192.0.2.0/24 150"`)
	}
	t.numberTimes()
	return t, nil
}

func (t *Traffic) add(row *tablefile.Rows) error {
	prefix, errPrefix := row.Prefix(0)
	mbps, errRate := row.Number(1)
	at, errTime := t.timeOf(row)
	if err := cmp.Or(errPrefix, errRate, errTime); err != nil {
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
	t.flows = append(t.flows, flow{target, sample{mbps: mbps}, at, row.Cell(2), row.Place()})
	return nil
}

func (t *Traffic) timeOf(row *tablefile.Rows) (int64, error) {
	cell := row.Cell(3)
	if isSeries := len(t.moments) > 0; len(t.flows) > 0 && isSeries != (cell != "") {
		return 0, row.Place().Errorf("only some rows have a time; give one to every row of a series")
	}
	if at, known := t.moments[cell]; known || cell == "" {
		return at, nil
	}
	moment, err := timetext.ParseMoment(cell)
	if err != nil {
		return 0, row.Place().Wrap(err)
	}
	t.moments[cell] = moment.UnixNano()
	return moment.UnixNano(), nil
}

func (t *Traffic) headerWarnings() []string {
	if t == nil {
		return nil
	}
	return t.warnings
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
