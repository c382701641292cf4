package rpkiaudit

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/refdata/watch"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// namedAtMost bounds the lists within a sentence.
const namedAtMost = 5

func (s *survey) ownInOrder() []announcement {
	return slices.SortedFunc(maps.Keys(s.own), announcement.compare)
}

// checkOrigins validates each own route, also one that is only listed: a backup must be valid on the day that it is needed.
func (s *survey) checkOrigins() (findings []Finding) {
	for _, a := range s.ownInOrder() {
		validity := s.RPKI.ValidateOrigin(a.prefix, a.origin)
		if validity == rpki.Valid || !s.own[a].rule.Wants(watch.CheckRPKI) {
			continue
		}
		f := Finding{Kind: NoROA, Prefix: a.prefix, Origin: a.origin, ROAs: []rpki.VRP{a.roa()}, Fix: fmt.Sprintf("Create the ROA %v.", a.roa())}
		if validity == rpki.NotFound {
			f.Problem = "No ROA covers it, so no network drops a route from another origin."
			f.Fix += s.sideEffect(a)
		} else {
			f.Kind, f.Problem = Invalid, s.whyInvalid(a)
		}
		findings = append(findings, f)
	}
	return findings
}

func (s *survey) whyInvalid(a announcement) string {
	roas := phrase.List(s.RPKI.Covering(a.prefix), namedAtMost)
	if s.own[a].announced {
		return fmt.Sprintf("The route from %v is invalid under %s, so networks that validate drop it.", a.origin, roas)
	}
	return fmt.Sprintf("%v is a listed origin, and its route would be invalid under %s.", a.origin, roas)
}

// sideEffect names the routes that the first ROA for a prefix would turn invalid, and that no other proposal saves.
func (s *survey) sideEffect(a announcement) string {
	var routes []string
	for _, inner := range s.announcedWithin(a.prefix) {
		saved := s.own[inner] != nil && s.own[inner].rule.Wants(watch.CheckRPKI)
		if !saved && s.RPKI.ValidateOrigin(inner.prefix, inner.origin) == rpki.NotFound {
			routes = append(routes, fmt.Sprintf("%v from %v", inner.prefix, inner.origin))
		}
	}
	if routes == nil {
		return ""
	}
	return fmt.Sprintf(" It turns %s invalid, so first create ROAs for any of those that are rightful.", phrase.List(routes, namedAtMost))
}

// checkUnused proposes a ROA for AS 0 (RFC 6483 section 4) where nothing may be announced.
func (s *survey) checkUnused() (findings []Finding) {
	for rule := range s.Watch.Rules() {
		if a := (announcement{prefix: rule.Prefix}); rule.NeverAnnounce && rule.Wants(watch.CheckRPKI) && s.RPKI.Covering(a.prefix) == nil {
			findings = append(findings, Finding{
				Kind: NoROA, Prefix: a.prefix, ROAs: []rpki.VRP{a.roa()},
				Problem: "It must never be announced, but no ROA says so.", Fix: fmt.Sprintf("Create the ROA %v.%s", a.roa(), s.sideEffect(a)),
			})
		}
	}
	return findings
}

// ownROAs returns the ROAs that make an own route valid, or that an own origin has in watched space.
func (s *survey) ownROAs() (roas []rpki.ROA) {
	seen := map[rpki.VRP]bool{}
	for _, a := range s.ownInOrder() {
		if !s.own[a].rule.Wants(watch.CheckRPKI) {
			continue
		}
		for _, roa := range s.RPKI.Overlapping(a.prefix) {
			if roa.ASN == a.origin && !seen[roa.VRP] {
				roas, seen[roa.VRP] = append(roas, roa), true
			}
		}
	}
	return roas
}

// checkMaxLengths finds the ROAs whose maximum length allows more than is announced (RFC 9319 section 5).
func (s *survey) checkMaxLengths() (findings []Finding) {
	for _, roa := range s.ownROAs() {
		extra := roa.MaxLength - roa.Prefix.Bits()
		announced, listed := s.allowedBy(roa.VRP)
		if extra == 0 || extra < 30 && len(announced) == 2<<extra-1 {
			continue
		}
		f := Finding{Kind: LooseMaxLength, Prefix: roa.Prefix, Origin: roa.ASN, Fix: "Remove it, since nothing uses it."}
		f.Problem = fmt.Sprintf("The ROA %v allows prefixes that are not announced. A hijacker who forges the origin can announce those as valid routes.", roa.VRP)
		for _, a := range slices.SortedFunc(slices.Values(append(announced, listed...)), announcement.compare) {
			f.ROAs = append(f.ROAs, a.roa())
		}
		if f.ROAs != nil {
			f.Fix = fmt.Sprintf("Replace it with %s, and add any more-specifics that you keep ready against attacks.", phrase.List(f.ROAs, namedAtMost))
		}
		findings = append(findings, f)
	}
	return findings
}

// allowedBy returns the announcements that a ROA makes valid: those seen, and those that are only listed.
func (s *survey) allowedBy(roa rpki.VRP) (announced, listed []announcement) {
	allows := func(a announcement) bool { return a.origin == roa.ASN && a.prefix.Bits() <= roa.MaxLength }
	announced = slices.DeleteFunc(s.announcedWithin(roa.Prefix), func(a announcement) bool { return !allows(a) })
	for rule := range s.Watch.Within(roa.Prefix) {
		if a := (announcement{rule.Prefix, roa.ASN}); allows(a) && s.own[a] != nil && s.own[a].rule == rule && !s.own[a].announced {
			listed = append(listed, a)
		}
	}
	return announced, listed
}

func (s *survey) checkExpiry(now time.Time) (findings []Finding) {
	for _, roa := range s.ownROAs() {
		if roa.ExpiresSoon(now) {
			findings = append(findings, Finding{
				Kind: Expiring, Prefix: roa.Prefix, Origin: roa.ASN, Expires: roa.Expires,
				Problem: fmt.Sprintf("The ROA %v lasts only until %s UTC.", roa.VRP, phrase.Time(roa.Expires)),
				Fix:     "Renew it, or the certificate above it.",
			})
		}
	}
	return findings
}
