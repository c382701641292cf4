// Package fact is what detectors state about a route. What a fact weighs is for package score to say.
package fact

import (
	"fmt"
	"slices"
)

// Kind is what sort of fact it is. Its value is the released name of the evidence.
type Kind string

// The kinds of fact.
const (
	// What happened. Every incident has exactly one of these.
	NewOrigin       Kind = "new-origin"        // competes with the owner's route
	NewMoreSpecific Kind = "new-more-specific" // wins by longest match wherever it is heard
	NewLink         Kind = "new-link"          // networks add neighbours every day
	Valley          Kind = "valley"            // published relationships are inferred, and some are wrong
	Bogon           Kind = "bogon"             // always wrong, but takes nobody's traffic
	ShortLived      Kind = "short-lived"       // spammers do this, and so do engineers who test
	NewlyInvalid    Kind = "newly-invalid"     // mostly the owner's own mistake
	Typo            Kind = "slip"              // hurts only the one who made it
	OwnMoreSpecific Kind = "own-more-specific"
	BrokenRule      Kind = "broken-rule"
	LostVisibility  Kind = "lost-visibility"

	// What the operator and the registries say. These outweigh any inference.
	UnauthorizedOrigin Kind = "watched-stranger"
	Watched            Kind = "watched"
	OwnLeak            Kind = "own-leak"
	TooFewPeers        Kind = "too-few-peers"
	RPKIInvalid        Kind = "rpki-invalid"
	RPKIValid          Kind = "rpki-valid"
	ASPADenies         Kind = "aspa-denies"
	ASPAAllows         Kind = "aspa-allows"
	OnlyToCustomer     Kind = "only-to-customer"
	Siblings           Kind = "siblings"
	SameHolder         Kind = "same-holder"
	UnallocatedASN     Kind = "unallocated-asn"

	// How the two parties are related. Providers and customers announce each other's space all the time.
	CustomerOfVictim Kind = "customer-of-victim"
	ProviderOfVictim Kind = "provider-of-victim"
	InVictimsCone    Kind = "in-victims-cone"
	SameUpstream     Kind = "same-upstream"
	BehindVictim     Kind = "behind-victim"
	Unrelated        Kind = "unrelated"
	VictimInPath     Kind = "victim-in-path" // over known links, so the victim does pass it on

	// What history says of the address space.
	SharedBefore   Kind = "shared-before"
	SeenBefore     Kind = "seen-before"
	HoldsNeighbor  Kind = "holds-neighbor"
	DelegatedBlock Kind = "delegated-block"
	UndividedBlock Kind = "undivided-block"
	WeakOwner      Kind = "weak-owner"
	MaybeOld       Kind = "maybe-old"
	LongGap        Kind = "long-gap"
	Mistyped       Kind = "mistyped" // explains the event, and does not lessen its harm

	// What the route looks like.
	Blackhole            Kind = "blackhole"          // anybody can add a community, so this explains and does not excuse
	TooLong              Kind = "too-long"           // most networks filter it
	FreshMoreSpecific    Kind = "with-more-specific" // draws traffic that the link alone would not
	UnroutedSpace        Kind = "unrouted-space"     // its holder would hardly notice
	StubTransit          Kind = "stub-carries-transit"
	SmallCarriesBig      Kind = "small-carries-big"
	FarApart             Kind = "far-apart"
	BigUpstream          Kind = "big-upstream"
	BetweenLargeNetworks Kind = "between-large-networks"
	UsualLeak            Kind = "habitual"
	LargeLeaker          Kind = "large-leaker" // its links are the likeliest to be mislabelled

	// How far it spread.
	BarelySeen  Kind = "barely-seen"
	OneNetwork  Kind = "one-network"
	ManyVictims Kind = "many-victims"
	MassEvent   Kind = "mass-event"
	HugeEvent   Kind = "huge-event"
	TotalLoss   Kind = "total-loss"

	// How it went on.
	OwnerStays    Kind = "owner-stays"
	Contested     Kind = "contested" // a forged link competes with the real ones; a backup replaces them
	OwnerLeft     Kind = "owner-left"
	OwnerAnswers  Kind = "owner-answers"
	SoonWithdrawn Kind = "soon-withdrawn" // an arrangement lasts; a hijack or a mistake is undone
	Fleeting      Kind = "fleeting"       // as BGP converges it tries paths that carry no traffic
	BriefOutage   Kind = "brief-outage"
	Accepted      Kind = "accepted"
)

// Fact is one thing that is true of a finding, and the sentence that says so.
type Fact struct {
	Kind Kind
	// A large event has thousands of findings, and only a few are ever put in words.
	format string
	args   []any
}

// Worded returns a fact whose sentence is text.
func Worded(kind Kind, text string) Fact { return Fact{Kind: kind, format: text} }

// Text returns the sentence.
func (f Fact) Text() string {
	if len(f.args) == 0 {
		return f.format
	}
	return fmt.Sprintf(f.format, f.args...)
}

// List is the facts of one finding. The first says what happened.
type List []Fact

// Add states a fact. The arguments are kept, and must not change.
func (l *List) Add(kind Kind, format string, args ...any) {
	if false {
		_ = fmt.Sprintf(format, args...) // has go vet check the calls
	}
	if *l == nil {
		*l = make(List, 0, 4)
	}
	*l = append(*l, Fact{kind, format, args})
}

// Has reports whether a fact of that kind was stated.
func (l List) Has(kind Kind) bool {
	return slices.ContainsFunc(l, func(f Fact) bool { return f.Kind == kind })
}
