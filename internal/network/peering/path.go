package peering

import (
	"cmp"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/config"
)

// count returns how often an AS is in a path, outside the segments of a confederation.
func count(path bgp.Path, asn bgp.ASN) (n int) {
	if !path.Contains(asn) {
		return 0
	}
	for segment := range path.Segments() {
		for i := 0; segment.Kind < bgp.ConfedSequence && i < segment.Len(); i++ {
			if segment.At(i) == asn {
				n++
			}
		}
	}
	return n
}

// rewritePath applies remove-private-as and as-override to a path that leaves
// the AS. They spare the ASes at its front that the export policy has added.
func (r *Rules) rewritePath(end *network.End, settings *config.SessionFamily, path bgp.Path, added int) bgp.Path {
	own, remove := cmp.Or(end.Config.LocalAS.ASN, r.Network.Routers[end.Router].ASN), settings.RemovePrivate
	if settings.ASOverride {
		path = mapPath(path, added, func(asn bgp.ASN) (bgp.ASN, bool) {
			if asn == end.ASN {
				return own, true
			}
			return asn, true
		})
	}
	// The neighbour's own AS stays, so that it can still see a loop.
	stays := func(asn bgp.ASN) bool { return !asn.IsPrivate() || asn == end.ASN }
	if remove.Mode == config.RemoveNone || remove.Mode == config.RemoveIfOnly && slices.ContainsFunc(asnsAfter(path, added), stays) {
		return path
	}
	stopped := false
	return mapPath(path, added, func(asn bgp.ASN) (bgp.ASN, bool) {
		if stopped || stays(asn) {
			stopped = remove.Mode == config.RemoveLeading
			return asn, true
		}
		return own, remove.Replace
	})
}

func asnsAfter(path bgp.Path, skipped int) (asns []bgp.ASN) {
	mapPath(path, skipped, func(asn bgp.ASN) (bgp.ASN, bool) {
		asns = append(asns, asn)
		return asn, false
	})
	return asns
}

// mapPath replaces or drops each AS of a path but the first few.
func mapPath(path bgp.Path, skipped int, edit func(bgp.ASN) (_ bgp.ASN, keep bool)) (edited bgp.Path) {
	for segment := range path.Segments() {
		var asns []bgp.ASN
		for i := range segment.Len() {
			asn, keep := segment.At(i), true
			if skipped--; skipped < 0 {
				asn, keep = edit(asn)
			}
			if keep {
				asns = append(asns, asn)
			}
		}
		edited = edited.Append(segment.Kind, asns...)
	}
	return edited
}
