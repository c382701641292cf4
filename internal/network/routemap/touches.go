package routemap

// Attributes is a set of the things that a route carries.
type Attributes uint8

// The attributes.
const (
	PathAttribute Attributes = 1 << iota
	CommunityAttributes
	MEDAttribute
	RankAttributes // the other numbers: LOCAL_PREF, ORIGIN, weight, tag and preference
)

// Touches returns the attributes that the chain can test or change. Routes that
// differ only in the others fare alike.
func (c Chain) Touches() (touched Attributes) {
	for _, p := range c.Reachable() {
		touched |= termsTouch(p.terms)
	}
	if c.otherwise != nil {
		touched |= c.otherwise.touches()
	}
	return touched
}

func termsTouch(terms []Term) (touched Attributes) {
	for i := range terms {
		t := &terms[i]
		touched |= t.Match.touches() | termsTouch(t.Then) | termsTouch(t.Else)
		for j := range t.Changes {
			touched |= t.Changes[j].touches()
		}
	}
	return touched
}

func (c *Condition) touches() (touched Attributes) {
	switch c.test {
	case pathMatches:
		return PathAttribute
	case hasCommunity, onlyCommunities, communityText:
		return CommunityAttributes
	case numberIn:
		return c.number.attribute()
	default:
		for i := range c.parts {
			touched |= c.parts[i].touches()
		}
		return touched
	}
}

func (c *Change) touches() Attributes {
	switch c.edit {
	case scaleNumber:
		return c.number.attribute()
	case removeMED, medFromIGP:
		return MEDAttribute
	case setOrigin:
		return RankAttributes
	case setCommunities, deleteCommunities:
		return CommunityAttributes
	case setNextHop, unmodelled:
		return 0
	default:
		return PathAttribute
	}
}

func (n Number) attribute() Attributes {
	switch n {
	case MED:
		return MEDAttribute
	case PathLength, UniquePathLength:
		return PathAttribute
	case CommunityCount:
		return CommunityAttributes
	case PrefixLength:
		return 0
	default:
		return RankAttributes
	}
}
