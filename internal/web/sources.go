package web

import (
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/present/narrative"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/lpm"
)

// Sources is what a site shows. All but DB may be left out.
type Sources struct {
	DB string // the database's path
	narrative.Teller
	RIB     *lpm.RIB
	Graph   *asgraph.Graph
	Network *network.Network
	RPKI    *rpki.Data
}

// Files names the files that complete some Sources. Each may be empty.
type Files struct{ Orgs, Relationships, Network string }

// Load reads the files into s, and returns what the user should be told about them.
func (s *Sources) Load(files Files) (warnings []string, err error) {
	if s.Orgs, err = registry.LoadOrgs(files.Orgs); err != nil {
		return nil, err
	}
	if files.Network != "" {
		if s.Network, err = network.Load(files.Network); err != nil {
			return nil, err
		}
	}
	if files.Relationships == "" {
		return nil, nil
	}
	if s.Graph, err = asgraph.Load(files.Relationships); err != nil {
		return nil, err
	}
	return s.Graph.Warnings(), nil
}
