package web

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"strconv"
	"sync"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/analyze/asprofile"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/present/report"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

// An asView is an AS's incidents and, with a RIB, its profile with one page of its prefixes.
type asView struct {
	ASN     bgp.ASN            `json:"asn"`
	Name    string             `json:"name,omitempty"`
	Profile *asprofile.Profile `json:"profile,omitempty"`
	Missing string             `json:"no_profile,omitempty"` // why there is none
	Page    report.Paging      `json:"page,omitzero"`
	Related *report.List       `json:"related"`

	Warnings []string `json:"warnings,omitempty"`
}

// A neighborList is the neighbours of one kind, as far as they are shown.
type neighborList struct {
	Name, Title string
	Neighbors   []asprofile.Neighbor
	report.Cut
}

// Neighbors returns the lists that are not empty.
func (v *asView) Neighbors() (lists []neighborList) {
	add := func(name, title string, all []asprofile.Neighbor) {
		if cut := v.Page.Cut(name, len(all)); cut.Shown > 0 {
			lists = append(lists, neighborList{name, title, all[:cut.Shown], cut})
		}
	}
	add("upstreams", "Upstreams", v.Profile.Upstreams)
	add("peers", "Peers", v.Profile.Peers)
	add("customers", "Customers", v.Profile.Customers)
	add("others", "Other neighbours", v.Profile.Others)
	return lists
}

func (s *Site) as(r *http.Request) (*asView, error) {
	page, err := pagingOf(r, "upstreams", "peers", "customers", "others", "dependencies", "prepending", "aggregates")
	if err != nil {
		return nil, err
	}
	asn, err := bgp.ParseASN(r.PathValue("asn"))
	if err != nil {
		return nil, badRequest(err)
	}
	if asn == 0 {
		return nil, refuse(http.StatusNotFound, "AS0 stands for no network (RFC 7607)")
	}
	v := &asView{ASN: asn, Name: s.Name(asn)}
	if v.Related, err = s.related(r, scandb.Query{ASN: asn}, url.Values{"asn": {number(asn)}}); err != nil {
		return nil, err
	}
	return v, v.addProfile(r.Context(), s, page)
}

func (v *asView) addProfile(ctx context.Context, s *Site, page report.Paging) error {
	if s.RIB == nil {
		v.Missing = "a profile needs routes; give MRT files to bgpscope serve"
		return nil
	}
	profile, err := s.profile(ctx, v.ASN)
	if errors.Is(err, asprofile.ErrNotSeen) || errors.Is(err, errBusy) {
		v.Missing = err.Error()
		return nil
	} else if err != nil {
		return err
	}
	paged := *profile
	paged.Prefixes, v.Page = report.PageOf(profile.Prefixes, page)
	v.Profile, v.Warnings = &paged, s.RPKIWarnings(s.RoutesTime())
	return nil
}

const maxProfiles = 64

// A profileCache spares a walk of the whole RIB, which never changes.
type profileCache struct {
	mu       sync.Mutex
	byASN    map[bgp.ASN]*asprofile.Profile
	inferred *asgraph.Graph
}

func (c *profileCache) get(asn bgp.ASN) (*asprofile.Profile, *asgraph.Graph) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.byASN[asn], c.inferred
}

func (c *profileCache) put(asn bgp.ASN, profile *asprofile.Profile, graph *asgraph.Graph) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.byASN == nil || len(c.byASN) >= maxProfiles {
		c.byASN = map[bgp.ASN]*asprofile.Profile{}
	}
	c.byASN[asn], c.inferred = profile, graph
}

func (s *Site) profile(ctx context.Context, asn bgp.ASN) (*asprofile.Profile, error) {
	profile, graph := s.profiles.get(asn)
	if profile != nil {
		return profile, nil
	}
	return simulated(s, func() (_ *asprofile.Profile, err error) {
		if s.Graph != nil {
			graph = s.Graph
		} else if graph == nil {
			if graph, err = asprofile.InferGraph(ctx, s.RIB); err != nil {
				return nil, err
			}
		}
		if profile, err = asprofile.Of(ctx, snapshot.RIB{RIB: s.RIB}, asn, refdata.Data{Graph: graph, RPKI: s.RPKI, Names: s.Names}); err == nil {
			profile.Inferred = s.Graph == nil
		}
		s.profiles.put(asn, profile, graph)
		return profile, err
	})
}

func number(asn bgp.ASN) string { return strconv.FormatUint(uint64(asn), 10) }
