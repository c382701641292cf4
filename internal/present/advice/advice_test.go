package advice

import (
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
	"github.com/bgpscope/bgpscope/internal/refdata"
)

const owner, suspect = 64500, 666

// alert is about a prefix of AS64500, whose providers are AS10 and AS11, with the bad paths given.
func alert(kind anomaly.Kind, prefix, cover string, paths ...string) scandb.Alert {
	p := anomaly.Affected{Prefix: netip.MustParsePrefix(prefix), Origin: owner, Victims: []bgp.ASN{owner}, State: anomaly.Open, FirstSeen: time.Unix(0, 0)}
	p.Cover, _ = netip.ParsePrefix(cover)
	story := &anomaly.Story{Prefix: p.Prefix, Before: []anomaly.Sample{{Path: bgp.MustParsePath("1 11 64500")}, {Path: bgp.MustParsePath("2 10 64500 64500")}}}
	a := scandb.Alert{Watched: 1, Incident: anomaly.Incident{ID: 7, Kind: kind, State: anomaly.Open, Peers: 3, PrefixCount: 1, Story: story}}
	for _, path := range paths {
		story.During = append(story.During, anomaly.Sample{Prefix: p.Prefix, Path: bgp.MustParsePath(path)})
		p.Origin, _ = bgp.MustParsePath(path).Origin()
		a.Suspect = suspect
	}
	a.Prefixes = []anomaly.Affected{p}
	return a
}

func TestSteps(t *testing.T) {
	const (
		tight = `{"roas": [{"prefix": "10.0.0.0/20", "maxLength": 20, "asn": 64500}], "aspas": [{"customer_asid": 64500, "providers": [10, 11]}]}`
		loose = `{"roas": [{"prefix": "10.0.0.0/20", "maxLength": 24, "asn": 64500}]}`
		none  = `{"roas": [{"prefix": "11.0.0.0/20", "maxLength": 24, "asn": 1}]}`
	)
	hijack := alert(anomaly.MoreSpecific, "10.0.4.0/22", "10.0.0.0/20", "1 21 666", "2 20 666 666", "3 20 666")
	forged := alert(anomaly.ForgedOrigin, "10.0.4.0/22", "10.0.0.0/20", "1 20 666 64500")
	over, own := alert(anomaly.MoreSpecific, "10.0.4.0/22", "10.0.0.0/20", "1 20 666"), alert(anomaly.Misconfiguration, "10.0.4.0/24", "10.0.0.0/20", "1 10 64500")
	over.State, over.Prefixes[0].State, own.Suspect = anomaly.Ended, anomaly.Ended, owner
	for name, test := range map[string]struct {
		alert scandb.Alert
		rpki  string
		want  []string // in this order; or, after "!", nowhere
	}{
		"a tight ROA": {hijack, tight, []string{"Announce 10.0.4.0/23 and 10.0.6.0/23 from AS64500", "first add one for 10.0.4.0/23, 10.0.6.0/23",
			"Ask AS20 to filter AS666. It passes the route on in 66.7% of the sampled paths. Contact: NOC noc@example.net +1 555 0100, Abuse abuse@example.net\n",
			"Ask AS21", "Ask AS666 to withdraw", "AS666 announced our 10.0.4.0/22", "the path 1 21 666.", "already make 10.0.4.0/22 from AS666 invalid", "accept 7", "!ASPA"}},
		"a loose ROA":     {hijack, loose, []string{"Your ROAs allow that."}},
		"no ROA":          {hijack, none, []string{"No ROA stands in the way.", "Create a ROA for 10.0.0.0/20 with origin AS64500 and maxLength 20"}},
		"no RPKI":         {hijack, "", []string{"check that your ROA allows a /23", "Unless you have one"}},
		"over":            {over, "", []string{"It passed", "It has stopped.", "!Announce"}},
		"IPv6":            {alert(anomaly.OriginChange, "2001:db8::/32", "", "1 666"), "", []string{"Announce 2001:db8::/33 and 2001:db8:8000::/33"}},
		"a /24 in a /20":  {alert(anomaly.MoreSpecific, "10.0.4.0/24", "10.0.0.0/20", "1 666"), loose, []string{"Announce 10.0.4.0/24 from AS64500", "!/25"}},
		"a whole /48":     {alert(anomaly.OriginChange, "2001:db8::/48", "", "1 666"), "", []string{"cannot be split", "!/49"}},
		"forged":          {forged, loose, []string{"a false path", "The ROA 10.0.0.0/20-24 AS64500", "makes the route valid", "Publish an ASPA for AS64500", "suggests AS10, AS11;"}},
		"forged, an ASPA": {forged, tight, []string{"The ASPA of AS64500 already leaves out AS666"}},
		"a distant leak":  {alert(anomaly.RouteLeak, "10.0.0.0/20", "", "1 20 666 10 64500"), none, []string{"or they leak too", "leaked routes to", "Ask AS10, which comes before AS666", "!Create a ROA"}},
		"our own":         {own, tight, []string{"AS64500 itself announces 10.0.4.0/24", "through AS10", "add a ROA for it", "!Send"}},
		"dark":            {alert(anomaly.VisibilityLoss, "10.0.0.0/20", ""), tight, []string{"Check that AS64500 still originates", "Ask AS10 whether", "Ask AS11 whether"}},
		"dark by its ROA": {alert(anomaly.VisibilityLoss, "10.0.0.0/21", ""), tight, []string{"The ROAs make 10.0.0.0/21 from AS64500 invalid"}},
	} {
		t.Run(name, func(t *testing.T) {
			files := refdata.Files{PeeringDB: testenv.File(t, "peeringdb.json", `{"net": {"data": [{"id": 1, "asn": 20}]}, "poc": {"data": [
				{"net_id": 1, "role": "Sales", "email": "sales@example.net"}, {"net_id": 1, "role": "NOC", "email": "old@example.net", "status": "deleted"},
				{"net_id": 1, "role": "Abuse", "email": "abuse@example.net", "phone": null}, {"net_id": 1, "role": "NOC", "email": "noc@example.net", "phone": "+1 555 0100"}]}}`)}
			if test.rpki != "" {
				files.RPKI = []string{testenv.File(t, "rpki.json", test.rpki)}
			}
			refs, err := refdata.Load(files)
			if err != nil {
				t.Fatal(err)
			}
			all := ""
			for _, step := range Steps(test.alert, refs) {
				all += step.Text + "\n"
			}
			rest := all
			for _, want := range test.want {
				var found bool
				if unwanted, negated := strings.CutPrefix(want, "!"); negated {
					found = !strings.Contains(all, unwanted)
				} else {
					_, rest, found = strings.Cut(rest, want)
				}
				if !found {
					t.Fatalf("want %q in\n%s", want, all)
				}
			}
		})
	}
}

func TestLeadNamesOnlyWhatIsWatched(t *testing.T) {
	a := alert(anomaly.RouteLeak, "10.0.0.0/20", "", "1 666 10 64500")
	a.PrefixCount, a.Prefixes = 100_000, append(a.Prefixes, anomaly.Affected{Prefix: netip.MustParsePrefix("1.0.0.0/24")})
	if got := Lead(a); got != "Your prefix 10.0.0.0/20: since 1970-01-01 00:00:00 UTC, in an incident of 100,000 prefixes that 3 peers saw." {
		t.Error(got)
	}
	if a.Watched = 0; Lead(a) != "" {
		t.Error(Lead(a))
	}
}

func TestTheMessageClaimsOnlyTheOwnersPrefixes(t *testing.T) {
	a := alert(anomaly.RouteLeak, "10.0.0.0/20", "", "1 666 10 64500")
	a.Watched, a.PrefixCount = 0, 3
	a.Prefixes = append(a.Prefixes, anomaly.Affected{Prefix: netip.MustParsePrefix("11.0.0.0/24"), Origin: 7}, anomaly.Affected{Prefix: netip.MustParsePrefix("12.0.0.0/24"), Origin: owner})
	if !slices.ContainsFunc(Steps(a, refdata.Data{}), func(s Step) bool { return strings.Contains(s.Text, "our 10.0.0.0/20, 12.0.0.0/24 without") }) {
		t.Error(Steps(a, refdata.Data{}))
	}
}
