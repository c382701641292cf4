package ios

import (
	"slices"

	"github.com/bgpscope/bgpscope/internal/network/config"
)

func (d *draft) readFamilyCommand(l *line, f *familyDraft, family config.Family) {
	on := !l.negated
	switch {
	case l.take("activate"):
		f.active = on
	case l.take("route-reflector-client"):
		f.ReflectorClient = on
	case l.take("route-server-client"):
		f.RouteServerClient = on
	case l.take("weight"):
		f.Weight = l.setting()
	case l.take("export-localpref"):
		f.LocalPref = l.setting()
	case l.take("metric-out"):
		f.MED = l.setting()
	case l.take("send-community"):
		d.readSendCommunity(l, f)
	case l.take("default-originate"):
		f.DefaultOriginate = d.readDefaultOriginate(l)
	case l.take("maximum-prefix", "maximum-routes", "maximum-accepted-routes"):
		f.MaxPrefixes = readMaxPrefixes(l)
	case on && l.take("advertise-map"):
		f.Conditional = d.readConditional(l)
	case on && l.take("unsuppress-map"):
		unsuppress := d.policies.chain(l.reference())
		f.Unsuppress = &unsuppress
	default:
		_ = d.readFilter(l, f, family) || d.readPathCommand(l, f) || d.readNextHop(l, f) || f.readAddPath(l)
	}
}

func (d *draft) readFilter(l *line, f *familyDraft, family config.Family) bool {
	for kind, keyword := range filterKeywords {
		if !l.take(keyword) {
			continue
		}
		name := l.reference()
		if way, ok := l.direction(); ok && l.negated {
			f.filters[way][kind] = reference{}
		} else if ok {
			f.filters[way][kind] = name
			d.filter(filterKind(kind), name, family, way) // for its findings, even if a later line overrides it
		}
		return true
	}
	return false
}

// readPathCommand reads the commands about AS paths.
func (d *draft) readPathCommand(l *line, f *familyDraft) bool {
	const defaultOccurrences = 3
	on := !l.negated
	switch {
	case l.take("allowas-in"):
		if f.AllowASIn = int(l.numberOr(defaultOccurrences)); !on {
			f.AllowASIn = 0
		}
	case l.take("as-override", "as-path remote-as replace out"):
		f.ASOverride = on
	case l.take("disable-peer-as-check"):
		if f.CheckPeerAS = config.PeerASUnchecked; !on {
			f.CheckPeerAS = config.PeerASFirst
		}
	case l.take("sender-as-path-loop-detection"):
		if f.CheckPeerAS = config.PeerASAnywhere; !on {
			f.CheckPeerAS = config.PeerASUnchecked
		}
	case l.take("remove-private-as"):
		all, replace := l.take("all"), l.take("replace-as")
		if f.RemovePrivate = (config.RemovePrivate{Mode: config.RemoveIfOnly, Replace: replace}); !on {
			f.RemovePrivate = config.RemovePrivate{}
		} else if all || replace && d.replacesAllPrivate {
			f.RemovePrivate.Mode = config.RemoveAll
		}
	default:
		return false
	}
	return true
}

func (d *draft) readNextHop(l *line, f *familyDraft) bool {
	switch {
	case l.take("next-hop-self all", "next-hop-self force"):
		f.NextHop = config.NextHopSelfAll
	case l.take("next-hop-self"):
		f.NextHop = d.nextHopSelf
	case l.take("next-hop-unchanged", "attribute-unchanged next-hop"):
		f.NextHop = config.NextHopUnchanged
		l.take("allpaths")
	case l.take("attribute-unchanged as-path next-hop med") || len(l.words) == 1 && l.take("attribute-unchanged"):
		f.RouteServerClient = !l.negated
	default:
		return false
	}
	if l.negated {
		f.NextHop = config.NextHopDefault
	}
	return true
}

func (f *familyDraft) readAddPath(l *line) bool {
	switch {
	case l.take("additional-paths"):
		f.addPath.read(l)
	case l.take("advertise additional-paths all"):
		f.spreads = !l.negated
	case l.take("addpath-tx-all-paths"):
		f.addPath.send = !l.negated
	case l.take("disable-addpath-rx"):
		f.addPath.receive = l.negated
	default:
		return false
	}
	return true
}

func (d *draft) readSendCommunity(l *line, f *familyDraft) {
	var kinds config.Communities
	if !l.more() {
		kinds = d.bareSendCommunity
	}
	for known := true; known; {
		switch {
		case l.take("standard"):
			if kinds |= config.Standard; d.bareSendCommunity != config.AllCommunities {
				kinds |= d.bareSendCommunity // Cisco sends large communities with the standard ones
			}
		case l.take("extended"):
			kinds |= config.Extended
		case l.take("large"):
			kinds |= config.Large
		case l.take("both"):
			kinds |= d.bareSendCommunity | config.Extended
		case l.take("all"):
			kinds = config.AllCommunities
		default:
			known = false
		}
	}
	if f.SendCommunities |= kinds; l.negated {
		f.SendCommunities &^= kinds
	}
}

func (d *draft) readDefaultOriginate(l *line) *config.DefaultOriginate {
	if l.negated {
		l.rest()
		return nil
	}
	originate := &config.DefaultOriginate{Place: l.place}
	if l.take("route-map") {
		if chain := d.policies.chain(l.reference()); d.alwaysOriginates {
			originate.Policy = chain
		} else {
			originate.Condition = &chain
		}
	}
	l.take("always")
	return originate
}

func (d *draft) readConditional(l *line) *config.Conditional {
	c := &config.Conditional{Routes: d.policies.chain(l.reference()), Absent: l.has("non-exist-map"), Place: l.place}
	if l.bad = l.bad || !l.take("exist-map", "non-exist-map"); l.bad {
		return nil
	}
	c.Condition = d.policies.chain(l.reference())
	return c
}

func readMaxPrefixes(l *line) config.MaxPrefixes {
	limit := int(l.setting().Or(0))
	return config.MaxPrefixes{Limit: limit, WarningOnly: slices.Contains(l.rest(), "warning-only"), Place: l.place}
}
