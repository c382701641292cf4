package dump

import (
	"fmt"
	"net/netip"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/mrt"
)

// row is an event as JSON lines and CSV have it.
type row struct {
	Type    string       `json:"type"`
	Time    time.Time    `json:"time"`
	PeerIP  netip.Addr   `json:"peer_ip"`
	PeerASN bgp.ASN      `json:"peer_asn"`
	Prefix  netip.Prefix `json:"prefix"`
	PathID  *uint32      `json:"path_id"`

	Path                *bgp.Path               `json:"path"`
	OriginASN           *bgp.ASN                `json:"origin_asn"`
	Origin              string                  `json:"origin,omitempty"`
	NextHop             netip.Addr              `json:"next_hop"`
	LocalPref           *uint32                 `json:"local_pref"`
	MED                 *uint32                 `json:"med"`
	Communities         []bgp.Community         `json:"communities,omitempty"`
	LargeCommunities    []bgp.LargeCommunity    `json:"large_communities,omitempty"`
	ExtendedCommunities []bgp.ExtendedCommunity `json:"extended_communities,omitempty"`
	AtomicAggregate     *bool                   `json:"atomic_aggregate"`
	AggregatorASN       *bgp.ASN                `json:"aggregator_asn"`
	AggregatorIP        netip.Addr              `json:"aggregator_ip"`
	OTC                 *bgp.ASN                `json:"otc"`
	OriginatorID        netip.Addr              `json:"originator_id"`
	ClusterList         []netip.Addr            `json:"cluster_list,omitempty"`
	OtherAttributes     []string                `json:"other_attributes,omitempty"`
	ROV                 string                  `json:"rov,omitempty"`
	ASPA                string                  `json:"aspa,omitempty"`

	Multicast bool   `json:"multicast,omitempty"`
	Local     bool   `json:"local,omitempty"`
	OldState  string `json:"old_state,omitempty"`
	NewState  string `json:"new_state,omitempty"`
	Message   string `json:"message,omitempty"`
	Detail    string `json:"detail,omitempty"`

	Best bool   `json:"best,omitempty"`
	VRF  string `json:"vrf,omitempty"`

	Collector  string    `json:"collector,omitempty"`
	Originated time.Time `json:"originated"`
}

// rowMaker makes one row after another in the same memory.
type rowMaker struct {
	judge                 *Judge
	needsPath, needsAttrs bool
	row                   row
	path                  bgp.Path

	pathID, localPref, med uint32
	originASN, otc         bgp.ASN
}

// newRowMaker returns a rowMaker that decodes no more than the keys need. No keys stand for all.
func newRowMaker(judge *Judge, keys []string) *rowMaker {
	m := &rowMaker{judge: judge, needsPath: len(keys) == 0, needsAttrs: len(keys) == 0}
	for _, key := range keys {
		switch key {
		case "type", "time", "peer_ip", "peer_asn", "prefix", "path_id", "collector", "originated", "rov", "aspa",
			"file", "minute", "hour", "day", "family", "prefix_length":
		case "path", "origin_asn", "path_length", "asn":
			m.needsPath = true
		default:
			m.needsAttrs = true
		}
	}
	return m
}

func (m *rowMaker) rowOf(e *mrt.Event) *row {
	m.row = row{
		Type: e.Kind.String(), Time: e.Time, PeerIP: e.Peer.Addr, PeerASN: e.Peer.ASN,
		Prefix: e.Prefix, PathID: pointTo(&m.pathID, e.PathID), Multicast: e.Multicast, Local: e.Local, Best: e.Best, VRF: e.VRF,
		Collector: e.Collector,
	}
	switch {
	case e.HasRoute():
		m.addRoute(e)
	case e.Kind == mrt.StateChange:
		m.row.OldState, m.row.NewState = e.OldState.String(), e.NewState.String()
	case e.Kind == mrt.Message:
		typ, _ := e.Message()
		m.row.Message, m.row.Detail = typ.String(), describeMessage(e)
	}
	return &m.row
}

func (m *rowMaker) addRoute(e *mrt.Event) {
	r := &m.row
	if originated, known := e.Originated(); known {
		r.Originated = originated
	}
	if m.needsPath {
		m.path, r.Path = e.Path(), &m.path
		if origin, has := m.path.Origin(); has {
			m.originASN, r.OriginASN = origin, &m.originASN
		}
	}
	if m.needsAttrs {
		m.addAttrs(e.Attrs())
	}
	if m.judge != nil {
		r.ROV, r.ASPA = m.judge.Verdicts(e)
	}
}

func (m *rowMaker) addAttrs(a *bgp.Attrs) {
	r := &m.row
	r.NextHop, r.OriginatorID, r.ClusterList = a.NextHop, a.OriginatorID, a.ClusterList
	r.LocalPref, r.MED, r.OTC = pointTo(&m.localPref, a.LocalPref), pointTo(&m.med, a.MED), pointTo(&m.otc, a.OTC)
	r.Communities, r.LargeCommunities, r.ExtendedCommunities = a.Communities, a.LargeCommunities, a.ExtendedCommunities
	r.OtherAttributes = describeAttributes(a.Unknown)
	if a.Origin != bgp.OriginAbsent {
		r.Origin = a.Origin.String()
	}
	if a.AtomicAggregate {
		r.AtomicAggregate = &a.AtomicAggregate
	}
	if a.Aggregator.Addr.IsValid() {
		r.AggregatorASN, r.AggregatorIP = &a.Aggregator.ASN, a.Aggregator.Addr
	}
}

// pointTo keeps o's value in place and returns that, or nil if there is no value.
func pointTo[T ~uint32](place *T, o bgp.Optional[T]) *T {
	value, present := o.Get()
	if !present {
		return nil
	}
	*place = value
	return place
}

func (j *Job) columns(hasCollector bool) []output.Column[*row] {
	return []output.Column[*row]{
		output.TextColumn("TIME", func(r *row) string { return phrase.Time(r.Time) }).If(j.At.IsZero()),
		output.TextColumn("TYPE", (*row).typeCell).If(j.At.IsZero()),
		output.TextColumn("ORIGINATED", (*row).originatedCell).If(!j.At.IsZero()),
		output.TextColumn("COLLECTOR", func(r *row) string { return r.Collector }).If(hasCollector),
		output.TextColumn("PEER", func(r *row) string { return r.PeerIP.String() }),
		output.TextColumn("PEER AS", func(r *row) string { return j.Names.Label(r.PeerASN) }),
		output.TextColumn("PREFIX", (*row).prefixCell),
		output.TextColumn("ROV", func(r *row) string { return r.ROV }).If(j.Judge != nil),
		output.TextColumn("ASPA", func(r *row) string { return r.ASPA }).If(j.Judge != nil),
		output.TextColumn("ORIGIN", j.originCell).If(j.Names != nil),
		output.TextColumn("PATH OR EVENT", (*row).lastCell),
	}
}

func (j *Job) originCell(r *row) string {
	if r.OriginASN == nil {
		return ""
	}
	return j.Names.Label(*r.OriginASN)
}

func (r *row) originatedCell() string {
	if r.Originated.IsZero() {
		return "-"
	}
	return phrase.Time(r.Originated)
}

func (r *row) typeCell() string {
	if r.Local {
		return r.Type + " (sent)"
	}
	return r.Type
}

func (r *row) prefixCell() string {
	if !r.Prefix.IsValid() {
		return ""
	}
	cell := r.Prefix.String()
	if r.PathID != nil {
		cell += fmt.Sprintf(" #%d", *r.PathID)
	}
	if r.VRF != "" {
		cell += " in " + r.VRF
	}
	if r.Best {
		cell += " (best)"
	}
	if r.Multicast {
		cell += " (multicast)"
	}
	return cell
}

func (r *row) lastCell() string {
	switch {
	case r.Path != nil:
		return r.Path.String()
	case r.NewState != "":
		return r.OldState + " -> " + r.NewState
	}
	return strings.TrimSpace(r.Message + " " + r.Detail)
}
