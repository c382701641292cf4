package routertable

import (
	"cmp"
	"encoding/json"
	"regexp"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
)

// junosText is a leaf of Junos's JSON, which is a list of objects even where there can be only one.
type junosText []struct{ Data json.RawMessage }

func (t junosText) String() (text string) {
	if len(t) > 0 {
		_ = json.Unmarshal(t[0].Data, &text) // a flag has [null], and so no text
	}
	return strings.TrimSpace(text)
}

// junosEntry is one prefix of "show route | display json", brief or in detail.
type junosEntry struct {
	Destination junosText `json:"rt-destination"`
	Length      junosText `json:"rt-prefix-length"`
	Paths       []struct {
		Active      junosText `json:"active-tag"`
		Protocol    junosText `json:"protocol-name"`
		State       junosText `json:"rt-entry-state"`
		Path        junosText `json:"as-path"`
		LocalPref   junosText `json:"local-preference"`
		PeerAS      junosText `json:"peer-as"`
		RouterID    junosText `json:"peer-id"`
		LearnedFrom junosText `json:"learned-from"`
		Gateway     junosText
		MED, Metric junosText
		NextHops    []struct{ To junosText } `json:"nh"`
		ProtocolHop []struct{ To junosText } `json:"protocol-nh"`
		Communities []struct{ Community junosText }
	} `json:"rt-entry"`
}

var (
	junosTable = regexp.MustCompile(`^(?:(.+)\.)?inet6?\.([02])$`)
	// junosLocalAS is the router's own AS, which it shows in brackets although the path lacks it.
	junosLocalAS = regexp.MustCompile(`^AS path:|\[[\d.]+\]`)
)

// setJunosTable follows the tables of IP routes, inet.0 and inet.2 for multicast, and has the others passed over.
func (p *parser) setJunosTable(name string) {
	m := junosTable.FindStringSubmatch(name)
	if p.otherFamily = m == nil; m != nil {
		p.setVRF(m[1])
		p.multicast = m[2] == "2"
	}
}

func (e *junosEntry) addTo(p *parser) error {
	for _, path := range e.Paths {
		if p.otherFamily || path.Protocol.String() != "BGP" {
			continue
		}
		prefix, err := parsePrefix(strings.TrimSuffix(e.Destination.String()+"/"+e.Length.String(), "/"))
		r := route{prefix: prefix, routerID: addressIn(path.RouterID.String()), internal: strings.Contains(path.State.String(), "Int")}
		r.best, r.peer.Addr = strings.ContainsAny(path.Active.String(), "*+@"), addressIn(cmp.Or(path.LearnedFrom.String(), path.Gateway.String()))
		r.peer.ASN, _ = bgp.ParseASN(path.PeerAS.String())
		if hops := slices.Concat(path.ProtocolHop, path.NextHops); len(hops) > 0 {
			r.attrs.NextHop = addressIn(hops[0].To.String())
		}
		if err := cmp.Or(err, setPath(&r.attrs, junosLocalAS.ReplaceAllString(path.Path.String(), "")),
			setNumber(&r.attrs.LocalPref, path.LocalPref.String()), setNumber(&r.attrs.MED, cmp.Or(path.MED.String(), path.Metric.String()))); err != nil {
			return err
		}
		for _, list := range path.Communities {
			for i := range list.Community {
				addCommunity(&r.attrs, list.Community[i:].String())
			}
		}
		p.add(&r)
	}
	return nil
}
