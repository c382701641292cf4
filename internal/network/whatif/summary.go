package whatif

import (
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/network/model"
)

// Summary is the answer to a question. A choice is one router's for one prefix.
type Summary struct {
	Routers  int `json:"routers"`  // that were compared
	Prefixes int `json:"prefixes"` // to which one of them has a route, before or after

	// The prefixes for which this happens at one router or more.
	Moved   int `json:"moved"`
	NewPath int `json:"new_path"`
	Lost    int `json:"lost"`
	Gained  int `json:"gained"`
	// Covered counts the lost prefixes inside a shorter one to which every router still has a route.
	Covered int `json:"lost_but_covered"`

	Changes         int `json:"changes"`          // choices, and so rows
	OrderDependent  int `json:"order_dependent"`  // of those, the ones that arrival order could alter
	VendorDependent int `json:"vendor_dependent"` // and those that another profile would make otherwise

	Shifts    []Shift        `json:"shifts"` // the largest first
	Lengths   Lengths        `json:"path_lengths"`
	Steps     []StepCount    `json:"steps"`
	Neighbors []NeighborUse  `json:"neighbors"`
	Traffic   *TrafficChange `json:"traffic,omitempty"`

	LostAt     []Loss        `json:"lost_at,omitempty"`
	Circuits   []CircuitUse  `json:"circuits,omitempty"`   // that have a capacity, if there is traffic
	Overloaded []string      `json:"overloaded,omitempty"` // afterwards
	Exports    []ExportCount `json:"exports,omitempty"`    // withdrawals first

	// Announcements is nil without relationships, or if they do not change. Package inbound makes Inbound of them.
	Announcements *Announcements `json:"-"`
	Inbound       []Inbound      `json:"inbound,omitempty"`

	Warnings []string `json:"-"`

	configured bool // the network comes from routers' configurations
}

// Pair is a figure before and after.
type Pair[T any] struct {
	Before T `json:"before"`
	After  T `json:"after"`
}

func (p *Pair[T]) at(when int) *T {
	if when == before {
		return &p.Before
	}
	return &p.After
}

// NoRoute stands for an exit in a Shift.
const NoRoute = "no route"

// Shift is what goes from one exit to another.
type Shift struct {
	From     string `json:"from"`
	To       string `json:"to"`
	Prefixes int    `json:"prefixes"`
	Choices  int    `json:"choices"`
}

// Lengths compares the AS paths of the changed choices that have a route both before and after.
type Lengths struct {
	Shorter int           `json:"shorter"`
	Same    int           `json:"same"`
	Longer  int           `json:"longer"`
	Mean    Pair[float64] `json:"mean"`
}

// StepCount is how many of the changed choices one step decided.
type StepCount struct {
	Step decision.Step `json:"step"`
	Pair[int]
}

// NeighborUse is how much a neighbour is used.
type NeighborUse struct {
	Name        string            `json:"name"`
	ASN         bgp.ASN           `json:"asn"`
	Prefixes    Pair[int]         `json:"prefixes"`      // for which a router chooses it
	ImportCount model.ImportCount `json:"intake"`        // afterwards, if it is still there
	Load        Pair[float64]     `json:"mbps,omitzero"` // of a series, the 95th percentile
	Bill        Pair[float64]     `json:"bill,omitzero"`
}

// TrafficChange weighs the changes by traffic, in Mbit/s. Of a series it has the means.
type TrafficChange struct {
	Total       float64       `json:"mbps"`
	Moved       float64       `json:"moved_mbps"` // that leaves by another neighbour
	Lost        float64       `json:"lost_mbps"`
	Gained      float64       `json:"gained_mbps"`
	LeftOut     float64       `json:"left_out_mbps,omitzero"` // besides the total: it enters at routers that are not compared
	Undelivered Pair[float64] `json:"undelivered_mbps"`
	Bill        Pair[float64] `json:"bill,omitzero"`
	Samples     int           `json:"samples,omitzero"` // of a series
}

// Loss is how many prefixes one router loses.
type Loss struct {
	Router   string `json:"router"`
	Prefixes int    `json:"prefixes"`
}

// CircuitUse is how full a link, in its busier direction, or the session with a neighbour gets. All is in Mbit/s.
type CircuitUse struct {
	Name     string        `json:"name"`
	Capacity float64       `json:"capacity"`
	Peak     Pair[float64] `json:"peak_mbps"`
}

func (u CircuitUse) overloaded() bool {
	const rounding = 1 + 1e-9 // of shares that add up to a whole
	return u.Peak.After > u.Capacity*rounding
}

// ExportCount is the prefixes of which one neighbour hears the same kind of change.
type ExportCount struct {
	Neighbor string       `json:"neighbor"`
	ASN      bgp.ASN      `json:"asn"`
	Change   ExportChange `json:"change"`
	Sampled
}

// ExportRows returns how many routes change so, over all neighbours.
func (s *Summary) ExportRows(change ExportChange) (rows int) {
	for _, count := range s.Exports {
		if count.Change == change {
			rows += count.Prefixes
		}
	}
	return rows
}

// Sampled is a count of prefixes, with the first few.
type Sampled struct {
	Prefixes int            `json:"prefixes"`
	Examples []netip.Prefix `json:"examples"`
}

func (s *Sampled) add(prefix netip.Prefix) {
	const examples = 3
	if s.Prefixes++; s.Prefixes <= examples {
		s.Examples = append(s.Examples, prefix)
	}
}
