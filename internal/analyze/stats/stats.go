// Package stats counts what MRT files hold: routes, prefixes, peers, messages and damage.
package stats

import (
	"context"
	"net/netip"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
)

// Report is the counts over all files. What the collector itself sent is only in Sent and Messages.
type Report struct {
	Routes        int64 `json:"routes"` // RIB entries
	Announcements int64 `json:"announcements"`
	Withdrawals   int64 `json:"withdrawals"`
	Prefixes      int   `json:"prefixes"` // distinct, in any of those three
	Peers         int   `json:"peers"`    // with any of those three

	Files        int       `json:"files"`
	First        time.Time `json:"first_time"`
	Last         time.Time `json:"last_time"`
	IPv4Prefixes int       `json:"ipv4_prefixes"`
	IPv6Prefixes int       `json:"ipv6_prefixes"`
	Origins      int       `json:"origin_asns"`
	StateChanges int64     `json:"state_changes"`
	Multicast    int64     `json:"multicast"`
	Sent         int64     `json:"sent"`

	UnusualPaths UnusualPaths     `json:"unusual_paths"`
	Messages     map[string]int64 `json:"messages"`
	IPv4Lengths  []Length         `json:"ipv4_lengths"`
	IPv6Lengths  []Length         `json:"ipv6_lengths"`
	PeerList     []Peer           `json:"peer_list"` // also those with only state changes or messages
	Damage       []Damage         `json:"damage"`
}

// UnusualPaths counts the routes whose path is of a shape that trips up other tools.
type UnusualPaths struct {
	Empty         int64 `json:"empty"`
	Set           int64 `json:"as_set"`
	Confederation int64 `json:"confederation"`
	AS0           int64 `json:"as_0"`
}

// Length is the number of distinct prefixes of one length.
type Length struct {
	Length   int `json:"length"`
	Prefixes int `json:"prefixes"`
}

// Peer is the counts of one peer. Its tables are those of the last RIB that holds them.
type Peer struct {
	IP            netip.Addr `json:"peer_ip"`
	ASN           bgp.ASN    `json:"peer_asn"`
	IPv4Table     int64      `json:"ipv4_table"`
	IPv6Table     int64      `json:"ipv6_table"`
	Routes        int64      `json:"routes"`
	Announcements int64      `json:"announcements"`
	Withdrawals   int64      `json:"withdrawals"`
	SessionDrops  int64      `json:"session_drops"`
	Collector     string     `json:"collector,omitempty"`
}

// Damage is how often one kind of damage was met.
type Damage struct {
	Kind        string `json:"kind"`
	Count       int64  `json:"count"`
	LosesRoutes bool   `json:"loses_routes"`
}

// Collect reads files and counts. Their order does not matter.
func Collect(ctx context.Context, files []*feed.File, opts feed.Options) (*Report, error) {
	opts.Local, opts.Messages = true, true
	c := newCounter()
	c.filtered = opts.Admit != nil
	summary, err := feed.Read(ctx, files, opts, feed.Handler{Begin: c.begin, Event: c.count})
	if err != nil {
		return nil, err
	}
	return c.report(summary), nil
}
