// Package refdata loads the reference files: what is known of ASes and
// prefixes besides the routes. Its subpackages read one format each.
package refdata

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"os"
	"sync"

	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/refdata/watch"
)

// Files names the reference files. Each may be left out, and may be compressed.
type Files struct {
	Relationships string   // CAIDA's serial-1 or serial-2
	Orgs          string   // CAIDA's as-org2info
	Names         string   // the RIPE NCC's asn.txt
	PeeringDB     string   // a dump of it, as CAIDA publishes them
	RPKI          []string // validators' exports and SLURM files
	Delegations   []string // the RIRs' statistics files
	Watch         []string // watchlists
	PrefixToAS    []string // CAIDA's pfx2as
}

// Data is what the files hold. A field is nil if no file was named for it, so the
// zero Data knows nothing. It may be copied, and read from many goroutines.
type Data struct {
	Graph       *asgraph.Graph
	Orgs        *registry.Orgs
	Names       *registry.Names
	Contacts    *registry.Contacts
	RPKI        *rpki.Data
	Delegations *registry.Delegations
	Watch       *watch.List
	// PrefixOrigins are in order, covering prefixes before their parts.
	PrefixOrigins []registry.PrefixOrigin

	// WatchFingerprint changes when a watchlist does, and is zero without one.
	// Databases keep it, so the way in which it is computed must not change.
	WatchFingerprint uint64
}

// Load reads the files side by side. If several are faulty, it always reports the same one.
func Load(files Files) (Data, error) {
	var d Data
	loaders := []func() error{
		func() (err error) { d.Graph, err = asgraph.Load(files.Relationships); return err },
		func() (err error) { d.Orgs, err = registry.LoadOrgs(files.Orgs); return err },
		func() (err error) { d.Names, err = registry.LoadNames(files.Names); return err },
		func() (err error) { d.Contacts, err = registry.LoadContacts(files.PeeringDB); return err },
		func() (err error) { d.RPKI, err = rpki.Load(files.RPKI...); return err },
		func() (err error) { d.Delegations, err = registry.LoadDelegations(files.Delegations...); return err },
		func() (err error) { d.Watch, err = watch.Load(files.Watch...); return err },
		func() (err error) { d.PrefixOrigins, err = registry.LoadPrefixOrigins(files.PrefixToAS...); return err },
	}
	errs := make([]error, len(loaders))
	var loading sync.WaitGroup
	for i, load := range loaders {
		loading.Go(func() { errs[i] = load() })
	}
	loading.Wait()
	if err := cmp.Or(errs...); err != nil {
		return Data{}, err
	}
	if d.Watch != nil {
		d.WatchFingerprint = fingerprint(files.Watch, d.Watch)
	}
	return d, nil
}

func fingerprint(paths []string, list *watch.List) uint64 {
	hash := sha256.New()
	for _, path := range paths {
		// A pipe has nothing left to read; its rules still count below.
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			content, _ := os.ReadFile(path)
			hash.Write(content)
		}
	}
	for rule := range list.Rules() {
		fmt.Fprintln(hash, rule.Subject(), rule.ASNs)
	}
	return binary.BigEndian.Uint64(hash.Sum(nil)) | 1
}
