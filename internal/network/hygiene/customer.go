package hygiene

import (
	"regexp"
	"slices"

	"github.com/bgpscope/bgpscope/internal/network/audit"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/policy"
)

func (s *session) unfilteredCustomer() []audit.Finding {
	if s.stranger == nil {
		return nil
	}
	if customer, why := s.isCustomer(); customer {
		return s.found(audit.UnfilteredCustomer, s.stranger, "The customer may announce anybody's prefixes (RFC 7454 section 6.2.2).%s", why)
	}
	return nil
}

var customerGroup = regexp.MustCompile(`(?i)(^|[^a-z])(cust(omer)?|downstream)s?([^a-z]|$)`)

// isCustomer also says why, where the network does not give the neighbour's role.
func (s *session) isCustomer() (_ bool, why string) {
	if s.Role != policy.Unknown {
		return s.Role == policy.Customer, ""
	}
	if s.relationships != nil {
		if role := s.relationships.Role(s.router().ASN, s.ASN); role != policy.Unknown {
			return role == policy.Customer, " It is a customer by the relationships."
		}
	}
	switch {
	case customerGroup.MatchString(s.Config.Group):
		return true, " It counts as a customer by the name of its group."
	case slices.ContainsFunc(s.Families(), func(f *config.SessionFamily) bool { return f.DefaultOriginate != nil }):
		return true, " It counts as a customer since it is sent a default route."
	}
	return slices.ContainsFunc(s.sessions, s.buysTransitTo), " It counts as a customer since it gets transit both ways, and its routes are preferred."
}

// buysTransitTo reports whether routes cross between the two sessions as they do between a customer and a provider.
func (s *session) buysTransitTo(other *session) bool {
	if other.stranger == nil || other.ASN == s.ASN || other.router().ASN != s.router().ASN || other.router().VRF.Name != s.router().VRF.Name {
		return false
	}
	return s.stranger.Route.LocalPref.Or(0) > other.stranger.Route.LocalPref.Or(0) && s.isSent(other) && other.isSent(s)
}

func (s *session) isSent(from *session) bool {
	route, state := from.stranger.Route, from.stranger.State
	return s.Export(&s.End, &route, &state, nil) == ""
}
