package anomaly

import "fmt"

// clue is a kind of evidence.
type clue struct {
	name   string
	weight int
}

// All weights stand here. An incident's score is the sum of its evidence; from
// 20 it is low, from 50 medium, and from 80 high. So a conflict of origins alone
// is low, takes two more signs to be medium, and four to be high.
var (
	// What happened. Every incident has exactly one of these.
	newOrigin       = clue{"new-origin", 30}        // competes with the owner's route
	newMoreSpecific = clue{"new-more-specific", 30} // wins by longest match wherever it is heard
	newLink         = clue{"new-link", 10}          // networks add neighbours every day
	valley          = clue{"valley", 15}            // published relationships are inferred, and some are wrong
	bogon           = clue{"bogon", 20}             // always wrong, but takes nobody's traffic
	shortLived      = clue{"short-lived", 15}       // spammers do this, and so do engineers who test
	newlyInvalid    = clue{"newly-invalid", 25}     // mostly the owner's own slip
	slip            = clue{"slip", 15}              // hurts only the one who made it
	brokenRule      = clue{"broken-rule", 25}
	lostVisibility  = clue{"lost-visibility", 25}

	// What the operator and the registries say. These outweigh any inference.
	watchedStranger = clue{"watched-stranger", 60}
	watched         = clue{"watched", 30}
	rpkiInvalid     = clue{"rpki-invalid", 25}
	rpkiValid       = clue{"rpki-valid", -50}
	aspaDenies      = clue{"aspa-denies", 25}
	aspaAllows      = clue{"aspa-allows", -40}
	onlyToCustomer  = clue{"only-to-customer", 20}
	siblings        = clue{"siblings", -45}
	sameHolder      = clue{"same-holder", -45}
	unallocatedASN  = clue{"unallocated-asn", 15}

	// How the two parties are related. Providers and customers announce each other's space all the time.
	customerOfVictim = clue{"customer-of-victim", -30}
	providerOfVictim = clue{"provider-of-victim", -25}
	peerOfVictim     = clue{"peer-of-victim", 5} // peers have no cause to, but some links are mislabelled
	inVictimsCone    = clue{"in-victims-cone", -10}
	sameUpstream     = clue{"same-upstream", -15}
	behindVictim     = clue{"behind-victim", -10}
	newASN           = clue{"new-asn", 0} // unused numbers serve hijackers too, but a network's first prefix comes out of someone's block
	unrelated        = clue{"unrelated", 10}
	victimInPath     = clue{"victim-in-path", -10} // anyone can write a path, so this counts for little

	// What history says of the address space.
	sharedBefore   = clue{"shared-before", -25}
	seenBefore     = clue{"seen-before", -20}
	holdsCover     = clue{"holds-cover", -25}
	holdsNeighbor  = clue{"holds-neighbor", -20}
	delegatedBlock = clue{"delegated-block", -20}
	undividedBlock = clue{"undivided-block", 5}
	multiOrigin    = clue{"multi-origin", -15}
	weakOwner      = clue{"weak-owner", -20}
	maybeOld       = clue{"maybe-old", -15}
	longGap        = clue{"long-gap", -15}
	mistyped       = clue{"mistyped", 0} // explains the event, and does not lessen its harm

	// What the route looks like.
	blackhole       = clue{"blackhole", -15}
	tooLong         = clue{"too-long", -10} // most networks filter it
	hiddenOrigin    = clue{"hidden-origin", -15}
	freshSpecific   = clue{"with-more-specific", 35} // draws traffic that the link alone would not
	unroutedSpace   = clue{"unrouted-space", 15}     // its holder would hardly notice
	twiceWrong      = clue{"twice-wrong", 10}
	stubTransit     = clue{"stub-carries-transit", 15}
	smallCarriesBig = clue{"small-carries-big", 15}
	farApart        = clue{"far-apart", 5}
	bigUpstream     = clue{"big-upstream", -10}
	betweenGiants   = clue{"between-large-networks", 10}
	habitual        = clue{"habitual", -15}
	giantLeaker     = clue{"large-leaker", -15} // its links are the likeliest to be mislabelled

	// How far it spread.
	widelySeen   = clue{"widely-seen", 10}
	barelySeen   = clue{"barely-seen", -25}
	onlyNewPeers = clue{"only-new-peers", -20}
	manyVictims  = clue{"many-victims", 10}
	massEvent    = clue{"mass-event", 35}
	hugeEvent    = clue{"huge-event", 55}
	totalLoss    = clue{"total-loss", 30}

	// How it went on.
	ownerStays    = clue{"owner-stays", 10}
	contested     = clue{"contested", 15} // a forged link competes with the real ones; a backup replaces them
	standIn       = clue{"stand-in", -5}  // no route of equal length wins everywhere against one that is still announced
	ownerLeft     = clue{"owner-left", -25}
	ownerAnswers  = clue{"owner-answers", 25}
	soonWithdrawn = clue{"soon-withdrawn", 10} // an arrangement lasts; a hijack or a mistake is undone
	fleeting      = clue{"fleeting", -15}      // as BGP converges it tries paths that carry no traffic
	briefOutage   = clue{"brief-outage", -45}
	accepted      = clue{"accepted", -100}
)

// dossier is the evidence gathered on one finding.
type dossier []Evidence

func (d *dossier) add(c clue, format string, args ...any) {
	*d = append(*d, Evidence{Name: c.name, Weight: c.weight, Text: fmt.Sprintf(format, args...)})
}

func (d dossier) score() (sum int) {
	for _, e := range d {
		sum += e.Weight
	}
	return sum
}

func (d dossier) has(c clue) bool {
	for _, e := range d {
		if e.Name == c.name {
			return true
		}
	}
	return false
}
