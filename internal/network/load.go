package network

import (
	"cmp"
	"path/filepath"
	"slices"

	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/igp"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/internal/text/spelling"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

var format = textfile.Format{Name: "network file", MaxBytes: 8 << 20}

// Load reads a network file. Files that it names are found from its folder.
func Load(path string) (*Network, error) {
	content, err := textfile.ReadText(path, format)
	if err != nil {
		return nil, err
	}
	return Parse(content, path)
}

// Parse is [Load] for the content of the file at path.
func Parse(content []byte, path string) (*Network, error) {
	var f file
	if err := yamlfile.DecodeYAML(content, path, &f); err != nil {
		return nil, err
	}
	n := &Network{
		File: path, ASN: f.ASN, Selection: f.Selection.options(),
		AddPath: f.AddPath, Tunnels: f.Tunnels, RejectInvalid: f.RejectInvalid, Expect: f.Expect,
	}
	for _, step := range []func(*file) error{n.readLinksFile, n.requireContent, n.addRouters, n.addLinks, n.addPolicies, n.addNeighbors, n.addOriginations, n.addAggregates} {
		if err := step(&f); err != nil {
			return nil, err
		}
	}
	return n, nil
}

func (n *Network) requireContent(f *file) error {
	switch top := (textfile.Place{File: n.File}); {
	case len(f.Routers)+len(f.Links)+len(f.Neighbors)+len(f.Originate) == 0:
		return top.Errorf("describes no network; give it asn and neighbors, or routers and links")
	case f.ASN == 0 && len(f.Neighbors) > 0:
		return f.Neighbors[0].Place.Errorf(`there are neighbors, but the network has no AS number; add a line such as "asn: 64500"`)
	}
	return nil
}

// readLinksFile adds the file's links, and the routers that only it names.
func (n *Network) readLinksFile(f *file) error {
	path := f.LinksFile.Value
	if path == "" {
		return nil
	}
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(n.File), path)
	}
	links, warnings, err := igp.ReadLinks(path)
	if err != nil {
		return f.LinksFile.Place.Errorf("links-file: %w", err)
	}
	f.Links, n.FileWarnings = append(f.Links, links...), warnings
	f.implyRouters(links)
	return nil
}

func (f *file) implyRouters(links []igp.Link) {
	known := make(map[string]bool)
	for _, router := range f.Routers {
		known[router.Name] = true
	}
	for _, link := range links {
		for _, end := range []string{link.A, link.B} {
			if !known[end] {
				known[end] = true
				f.Routers = append(f.Routers, yamlfile.Entry[routerKeys]{Name: end, Place: link.Place})
			}
		}
	}
}

func (n *Network) addLinks(f *file) (err error) {
	n.IGP, err = igp.New(n.routerNames(), f.Links)
	return err
}

func (n *Network) addPolicies(f *file) (err error) {
	if n.policies, err = routemap.Compile(f.Policies, filepath.Dir(n.File)); err != nil {
		return err
	}
	for i, entry := range f.Routers {
		internal := &n.Routers[i].Internal
		if internal.Import, internal.Export, err = n.chains(entry.Value.Import, entry.Value.Export); err != nil {
			return err
		}
	}
	return nil
}

func (n *Network) chains(imports, exports []name) (in, out routemap.Chain, err error) {
	in, errImport := n.policies.Chain(imports)
	out, errExport := n.policies.Chain(exports)
	return in, out, cmp.Or(errImport, errExport)
}

func (n *Network) addNeighbors(f *file) error {
	for _, entry := range f.Neighbors {
		if err := n.addNeighbor(entry); err != nil {
			return err
		}
	}
	return nil
}

func (n *Network) addOriginations(f *file) error {
	for _, entry := range f.Originate {
		own := Origination{Prefix: entry.Prefix, LocalPref: OwnLocalPref, Communities: entry.Communities}
		if entry.LocalPref != nil {
			own.LocalPref = *entry.LocalPref
		}
		for _, router := range orUnnamed(entry.Routers) {
			if err := n.addOrigination(own, router, entry.Place); err != nil {
				return err
			}
		}
	}
	return nil
}

func (n *Network) addOrigination(own Origination, router name, place textfile.Place) (err error) {
	if own.Router, err = n.host(own.Prefix.String(), router, place); err != nil {
		return err
	}
	if slices.ContainsFunc(n.Originate, func(o Origination) bool { return o.Router == own.Router && o.Prefix == own.Prefix }) {
		return place.Errorf("router %q already originates %s; keep one of the two", n.Routers[own.Router].Name, own.Prefix)
	}
	n.Originate = append(n.Originate, own)
	return nil
}

func (n *Network) addAggregates(f *file) error {
	for _, entry := range f.Aggregate {
		for _, name := range orUnnamed(entry.Routers) {
			router, err := n.host(entry.Prefix.String(), name, entry.Place)
			if err != nil {
				return err
			}
			speaker := n.Routers[router].VRF.BGP
			speaker.Aggregates = append(speaker.Aggregates,
				config.Aggregate{Prefix: entry.Prefix, SummaryOnly: entry.SummaryOnly, ASSet: entry.ASSet, Place: entry.Place})
		}
	}
	return nil
}

// orUnnamed makes an empty list of routers stand for the only one.
func orUnnamed(routers []name) []name {
	if len(routers) == 0 {
		return []name{{}}
	}
	return routers
}

// host resolves the router that something is on, which a one-router network need not name.
func (n *Network) host(subject string, router name, place textfile.Place) (int, error) {
	names := n.routerNames()
	switch i := slices.Index(names, router.Value); {
	case i >= 0:
		return i, nil
	case router.Value != "":
		return 0, router.Place.Errorf("%s is on router %s, which does not exist%s", subject, textfile.Quote(router.Value), hint("router", router.Value, names))
	case len(names) > 1:
		return 0, place.Errorf(`%s is on no router; give it one, such as "router: %s"`, subject, names[0])
	}
	return 0, nil
}

// hint ends a message about a name that is not among names.
func hint(kind, name string, names []string) string {
	if len(names) == 0 {
		return "; the network has none"
	}
	return cmp.Or(spelling.DidYouMean(name, names), "; the "+kind+"s are "+phrase.List(names, 8))
}
