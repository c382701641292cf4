package routertable

import (
	"cmp"
	"encoding/json"
	"net/netip"
	"strings"
)

// frrPaths is one prefix of "show bgp json", with or without "detail". Versions name the keys differently.
type frrPaths []struct {
	BestPath                  frrFlag
	Path                      string
	ASPath                    frrText
	Community, LargeCommunity frrText
	Origin, PathFrom, PeerID  string
	MED, Metric               *uint32
	LocPrf, LocalPref         *uint32
	NextHops                  []struct{ IP string }
	Peer                      struct{ PeerID, RouterID, Type string }
}

// frrText is a string or, with "detail", an object that has one.
type frrText struct{ String string }

func (t *frrText) UnmarshalJSON(value []byte) error {
	if value[0] == '"' {
		return json.Unmarshal(value, &t.String)
	}
	return json.Unmarshal(value, (*struct{ String string })(t))
}

// frrFlag is true or, with "detail", an object that says so.
type frrFlag struct{ Overall bool }

func (f *frrFlag) UnmarshalJSON(value []byte) error {
	if value[0] != '{' {
		return json.Unmarshal(value, &f.Overall)
	}
	return json.Unmarshal(value, (*struct{ Overall bool })(f))
}

func (paths frrPaths) addTo(p *parser, prefix netip.Prefix) error {
	for _, path := range paths {
		if path.Origin == "" { // "detail" starts the list with what concerns the prefix
			continue
		}
		r := route{prefix: prefix, routerID: addressIn(path.Peer.RouterID), best: path.BestPath.Overall, internal: cmp.Or(path.PathFrom, path.Peer.Type) == "internal"}
		r.peer.Addr, r.attrs.Origin = addressIn(cmp.Or(path.PeerID, path.Peer.PeerID)), originOf(path.Origin)
		r.attrs.MED, r.attrs.LocalPref = optional(cmp.Or(path.Metric, path.MED)), optional(cmp.Or(path.LocPrf, path.LocalPref))
		if len(path.NextHops) > 0 {
			r.attrs.NextHop = addressIn(path.NextHops[0].IP)
		}
		if err := setPath(&r.attrs, strings.TrimPrefix(cmp.Or(path.Path, path.ASPath.String), "Local")); err != nil {
			return err
		}
		for c := range strings.FieldsSeq(path.Community.String + " " + path.LargeCommunity.String) {
			addCommunity(&r.attrs, c)
		}
		p.add(&r)
	}
	return nil
}
