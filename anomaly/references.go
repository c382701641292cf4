package anomaly

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"os"

	"golang.org/x/sync/errgroup"

	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/refdata/watch"
)

// ReferenceFiles names the files that sharpen a detector. Each may be left out, and compressed.
type ReferenceFiles struct {
	Relationships string   // CAIDA's serial-1 or serial-2
	Orgs          string   // CAIDA's as-org2info
	RPKI          []string // validators' exports and SLURM files
	Delegations   []string // the RIRs' statistics files
	Watch         []string // watchlists
}

// References is what a detector knows besides the routes. It never changes.
type References struct {
	graph       graph
	orgs        *registry.Orgs
	delegations *registry.Delegations
	rpki        *rpki.Data
	watch       *watch.List
	watchlist   uint64 // a fingerprint of its files
	watchesASes bool
}

// LoadReferences reads the files.
func LoadReferences(files ReferenceFiles) (*References, error) {
	r := new(References)
	var loads errgroup.Group
	loads.Go(func() (err error) {
		if files.Relationships != "" {
			r.graph.Graph, err = asgraph.Load(files.Relationships)
		}
		return err
	})
	loads.Go(func() (err error) { r.orgs, err = registry.LoadOrgs(files.Orgs); return err })
	loads.Go(func() (err error) { r.delegations, err = registry.LoadDelegations(files.Delegations...); return err })
	loads.Go(func() (err error) { r.rpki, err = rpki.Load(files.RPKI...); return err })
	loads.Go(func() error { return r.loadWatchlist(files.Watch) })
	if err := loads.Wait(); err != nil {
		return nil, err
	}
	return r, nil
}

func (r *References) loadWatchlist(paths []string) (err error) {
	if r.watch, err = watch.Load(paths...); r.watch == nil {
		return err
	}
	hash := sha256.New()
	for _, path := range paths {
		// A pipe has nothing left to read; its rules still count below.
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			content, _ := os.ReadFile(path)
			hash.Write(content)
		}
	}
	for rule := range r.watch.Rules() {
		fmt.Fprintln(hash, rule.Subject(), rule.ASNs)
		r.watchesASes = r.watchesASes || !rule.Prefix.IsValid()
	}
	r.watchlist = binary.BigEndian.Uint64(hash.Sum(nil)) | 1
	return nil
}
