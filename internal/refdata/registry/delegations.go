package registry

import (
	"cmp"
	"encoding/binary"
	"math"
	"net/netip"
	"slices"
	"sort"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
)

// Status is what the RIRs' files say of a resource.
type Status uint8

// The statuses of a [Delegation].
const (
	NotCovered     Status = iota // the loaded files do not say
	Allocated                    // some of it, at least, has a holder
	AllocatedLater               // its record is younger than the time asked about
	Available                    // all of it lies in an RIR's free pool
	Withheld                     // all of it is without a holder, and an RIR has reserved it
)

func (s Status) String() string {
	return [...]string{"not covered", "allocated", "allocated later", "available", "reserved"}[s]
}

// freshFor is how long before and after its date a file's free pool is taken at its word.
const freshFor = 30 * 24 * time.Hour

// Delegation is the RIRs' record of a prefix or an AS number.
type Delegation struct {
	Status   Status
	Registry string    // "afrinic"
	Country  string    // "ZA", or empty
	Holder   string    // the registry's opaque ID; empty in plain files, or where holders differ
	Date     time.Time // of the allocation, if known
	// Doubtful says that the resource may have had a holder all the same: the
	// file is of another month, or a transfer may have renewed the record's date.
	Doubtful bool
}

// Unallocated reports whether the files show no holder at the time asked about. See also Doubtful.
func (d Delegation) Unallocated() bool { return d.Status >= AllocatedLater }

// Delegations is the content of the RIRs' statistics files.
type Delegations struct {
	tables  [3][]span // by kind of resource, sorted by first
	holders []holder
}

type resourceKind uint8

const (
	kindASN resourceKind = iota
	kindIPv4
	kindIPv6 // by its first 64 bits, since no RIR delegates less
)

// span is one record, without pointers.
type span struct {
	first, last uint64
	reach       uint64 // the highest last so far: files of different RIRs or days may overlap
	date        int64  // Unix seconds, or 0
	holder      int32
	status      Status
}

// holder is what many records of a file share.
type holder struct {
	registry, country, id string
	asOf                  time.Time // the file's date
}

// Prefix returns the delegation of prefix at the given time. The zero time ignores dates.
func (d *Delegations) Prefix(prefix netip.Prefix, at time.Time) Delegation {
	if !prefix.IsValid() {
		return Delegation{}
	}
	kind, first, last := rangeOf(prefix)
	return d.find(kind, first, last, at)
}

// ASN returns the delegation of asn at the given time. The zero time ignores dates.
func (d *Delegations) ASN(asn bgp.ASN, at time.Time) Delegation {
	return d.find(kindASN, uint64(asn), uint64(asn), at)
}

// SameHolder reports whether one holder had both asn and all of prefix at the given time.
func (d *Delegations) SameHolder(asn bgp.ASN, prefix netip.Prefix, at time.Time) bool {
	a, p := d.ASN(asn, at), d.Prefix(prefix, at)
	return a.Status == Allocated && p.Status == Allocated && a.Holder != "" && a.Holder == p.Holder && a.Registry == p.Registry
}

func rangeOf(prefix netip.Prefix) (kind resourceKind, first, last uint64) {
	address := prefix.Masked().Addr().As16()
	if prefix.Addr().Is4() {
		first = uint64(binary.BigEndian.Uint32(address[12:]))
		return kindIPv4, first, first | uint64(math.MaxUint32)>>prefix.Bits()
	}
	first = binary.BigEndian.Uint64(address[:8])
	return kindIPv6, first, first | uint64(math.MaxUint64)>>prefix.Bits()
}

func (d *Delegations) find(kind resourceKind, first, last uint64, at time.Time) Delegation {
	if d == nil {
		return Delegation{}
	}
	spans := overlapping(d.tables[kind], first, last)
	if len(spans) == 0 {
		return Delegation{}
	}
	// A holder anywhere in the range outranks the rest, as the statuses are ordered.
	decisive := slices.MinFunc(spans, func(a, b span) int { return cmp.Compare(a.statusAt(at), b.statusAt(at)) })
	found, whole := d.describe(decisive, at), covers(spans, first, last)
	if !whole && found.Status != Allocated {
		return Delegation{}
	}
	if !whole || slices.ContainsFunc(spans, func(s span) bool { return d.holders[s.holder].id != found.Holder }) {
		found.Holder = ""
	}
	return found
}

func (s span) statusAt(at time.Time) Status {
	// Dates are the RIR's own, so its day may begin before that of UTC.
	if s.status == Allocated && !at.IsZero() && s.date != 0 && s.date > at.Add(24*time.Hour).Unix() {
		return AllocatedLater
	}
	return s.status
}

func (d *Delegations) describe(s span, at time.Time) Delegation {
	h := d.holders[s.holder]
	found := Delegation{Status: s.statusAt(at), Registry: h.registry, Country: h.country, Holder: h.id}
	if s.date != 0 {
		found.Date = time.Unix(s.date, 0).UTC()
	}
	stale := !at.IsZero() && !h.asOf.IsZero() && at.Sub(h.asOf).Abs() > freshFor
	found.Doubtful = found.Status == AllocatedLater || found.Unallocated() && stale
	return found
}

func overlapping(table []span, first, last uint64) (spans []span) {
	start := sort.Search(len(table), func(i int) bool { return table[i].reach >= first })
	for i := start; i < len(table) && table[i].first <= last; i++ {
		if table[i].last >= first {
			spans = append(spans, table[i])
		}
	}
	return spans
}

// covers reports whether sorted spans leave no gap from first to last.
func covers(spans []span, first, last uint64) bool {
	for _, s := range spans {
		if s.first > first {
			return false
		}
		if s.last >= last {
			return true
		}
		first = max(first, s.last+1)
	}
	return false
}

func (d *Delegations) index() {
	for _, table := range d.tables {
		slices.SortStableFunc(table, func(a, b span) int { return cmp.Compare(a.first, b.first) })
		var reach uint64
		for i := range table {
			reach = max(reach, table[i].last)
			table[i].reach = reach
		}
	}
}
