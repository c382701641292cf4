// Package narrative tells an incident in words and pictures to someone who has never read a BGP table.
package narrative

import (
	"cmp"
	"fmt"
	"html/template"
	"slices"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/present/impact"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/text/chart"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Narrator takes the names of ASes from the reference data.
type Narrator struct{ refdata.Data }

// Name returns what an AS is called, or "".
func (n Narrator) Name(asn bgp.ASN) string {
	name, _ := n.Names.Of(asn)
	if _, holder, found := strings.Cut(name, " - "); found {
		name = holder
	}
	org, _ := n.Orgs.Of(asn)
	if name = cmp.Or(name, org.Name, n.Orgs.ASName(asn)); name == asn.String() {
		return ""
	}
	return name
}

// Label returns "Example (AS64500)", or the number alone.
func (n Narrator) Label(asn bgp.ASN) string {
	if name := n.Name(asn); name != "" {
		return fmt.Sprintf("%s (%v)", name, asn)
	}
	if asn == 0 {
		return "an unknown network"
	}
	return asn.String()
}

// A wording is how one kind of incident is told.
type wording struct {
	headline   string // SUSPECT and VICTIMS stand for their names
	victimless string // the headline where no victim is known
	meaning    string
}

var wordings = map[anomaly.Kind]wording{
	anomaly.OriginChange: {
		"SUSPECT announced addresses of VICTIMS as its own", "SUSPECT announced addresses that it is not known to hold",
		"Two networks then claim the same addresses. Each router on the Internet picks one of them, mostly the nearer, so some of the traffic goes to the newcomer.",
	},
	anomaly.MoreSpecific: {
		"SUSPECT announced a part of the addresses of VICTIMS", "SUSPECT announced a part of a larger block of addresses",
		"Routers always prefer the smaller block, whoever announces it. So wherever the announcement was heard, traffic for that part went to the newcomer.",
	},
	anomaly.ForgedOrigin: {
		"SUSPECT claimed an unknown way to VICTIMS", "SUSPECT announced a path with an unknown link",
		"The path ends at the usual owner, but over a link that nobody has seen before. Either two networks have just connected, or the link is made up to attract traffic.",
	},
	anomaly.RouteLeak: {
		"SUSPECT offered to carry other networks' traffic to VICTIMS", "SUSPECT passed on routes that it should keep to itself",
		"It passed a route from one provider or peer to another. That is mostly a mistake, and sends traffic on a detour through a network that may not be able to carry it.",
	},
	anomaly.Squatting: {
		"SUSPECT announced unused addresses of VICTIMS", "SUSPECT announced addresses that are not in public use",
		"This takes nobody's traffic, but spammers hide behind such addresses, and private ones escape this way by mistake.",
	},
	anomaly.RPKIInvalid: {
		"SUSPECT announced addresses against the signed records of VICTIMS", "SUSPECT announced addresses against their signed records",
		"The holder of the addresses has signed who may announce them (RPKI), and this announcement does not match. Networks that check will drop it.",
	},
	anomaly.VisibilityLoss: {
		"Addresses of VICTIMS lost their usual routes", "Watched addresses lost their usual routes",
		"Without a route, other networks cannot send traffic to the addresses. The cause is mostly an outage or a filter.",
	},
	anomaly.Misconfiguration: {
		"SUSPECT appears to have misconfigured a route of VICTIMS", "SUSPECT appears to have misconfigured a route",
		"This has the marks of a typo in a router's configuration rather than of an attack.",
	},
}

// Headline returns who did what to whom.
func (n Narrator) Headline(i anomaly.Incident) string {
	w, known := wordings[i.Kind]
	if !known {
		return i.Summary
	}
	format, victims := w.headline, n.victims(i)
	if victims == "" {
		format = w.victimless
	}
	headline := strings.NewReplacer("SUSPECT", n.Label(i.Suspect), "VICTIMS", victims).Replace(format)
	if rest, found := strings.CutPrefix(headline, n.Label(0)); found {
		return "An unknown network" + rest
	}
	return headline
}

func (n Narrator) victims(i anomaly.Incident) string {
	others := slices.DeleteFunc(slices.Clone(i.Victims), func(asn bgp.ASN) bool { return asn == i.Suspect })
	switch len(others) {
	case 0:
		return ""
	case 1:
		return n.Label(others[0])
	case 2:
		return n.Label(others[0]) + " and " + n.Label(others[1])
	}
	return phrase.Plural(len(others), "network")
}

// Introduction returns what the kind of incident means for traffic, and then when this one was and how widely it was seen.
func Introduction(i anomaly.Incident) []string {
	course := "is still going on in the newest data"
	if i.State == anomaly.Ended {
		course = "was over after " + phrase.Duration(max(i.LastSeen.Sub(i.FirstSeen), time.Second))
	}
	return []string{wordings[i.Kind].meaning, fmt.Sprintf("It began on %s and %s. It was seen by %s: routers around the Internet that report their routes to a public collector.",
		i.FirstSeen.UTC().Format("2 January 2006 at 15:04 UTC"), course, phrase.Plural(i.Peers, "peer"))}
}

// Paths is the AS path graph on either side of an incident's start. A side without paths is empty.
type Paths struct {
	Before, During template.HTML
	// Sampled says that the incident had more peers than paths were kept.
	Sampled bool
}

// Paths returns nil for an incident without sample paths.
func (n Narrator) Paths(i anomaly.Incident) *Paths {
	story := i.Story
	if story == nil || len(story.Before)+len(story.During) == 0 {
		return nil
	}
	p := &Paths{Sampled: slices.ContainsFunc(story.Timeline, func(p anomaly.Point) bool { return p.Suspect && p.Peers > len(story.During) })}
	before := chart.Graph{Description: "AS paths before the incident", Paths: pathsOf(story.Before, false), Unit: "peer", Roles: rolesOf(i), Name: n.Name}
	during := before
	during.Description, during.Paths = "AS paths during the incident", pathsOf(story.During, i.Kind != anomaly.VisibilityLoss)
	if !p.Sampled && len(story.During) > 0 && i.Kind != anomaly.VisibilityLoss {
		during.Paths = append(during.Paths, pathsOf(impact.Unaffected(story), false)...)
		during.Always = victimsIn(i, story.Before)
	}
	pictures := chart.Graphs(before, during)
	if len(story.Before) > 0 {
		p.Before = pictures[0]
	}
	if len(story.During) > 0 {
		p.During = pictures[1]
	}
	return p
}

func pathsOf(samples []anomaly.Sample, bad bool) (paths []chart.Path) {
	for _, s := range samples {
		paths = append(paths, chart.Path{Hops: s.Path.AppendHops(nil), Bad: bad})
	}
	return paths
}

// victimsIn returns the victims that originate any of samples.
func victimsIn(i anomaly.Incident, samples []anomaly.Sample) (owners []bgp.ASN) {
	for _, s := range samples {
		if origin, _ := s.Path.Origin(); !slices.Contains(owners, origin) && slices.Contains(i.Victims, origin) {
			owners = append(owners, origin)
		}
	}
	return owners
}

// rolesOf leaves out the victims of the incident's other prefixes, which are mere transit here.
func rolesOf(i anomaly.Incident) map[bgp.ASN]chart.Role {
	roles := map[bgp.ASN]chart.Role{}
	for _, victim := range victimsIn(i, slices.Concat(i.Story.Before, i.Story.During)) {
		roles[victim] = chart.Victim
	}
	roles[i.Suspect] = chart.Suspect
	return roles
}
