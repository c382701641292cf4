package network

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/dialect"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/network/underlay"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// Descriptions and banners are in whatever encoding a terminal had.
var configFormat = textfile.Format{Name: "router configuration", MaxBytes: 64 << 20, Lossy: true}

// maxFolderBytes bounds the text of all configurations together.
const maxFolderBytes = 256 << 20

// LoadConfigs reads a folder with a file for each router. It passes over hidden files and other folders.
func LoadConfigs(dir string) (*Network, error) {
	paths, err := configFiles(dir)
	if err != nil {
		return nil, err
	}
	var routers []*config.Router
	var skipped []string
	size, expectFile := 0, ""
	for _, path := range paths {
		if name := filepath.Base(path); expectFile == "" && (name == "expect.yaml" || name == "expect.yml") {
			expectFile = path
			continue
		}
		text, err := textfile.ReadText(path, configFormat)
		if err != nil {
			return nil, err
		}
		if size += len(text); size > maxFolderBytes {
			return nil, textfile.Place{File: dir}.Errorf("holds more than %s of text, the limit; give a part of the network", phrase.Size(maxFolderBytes))
		}
		switch router, err := ParseConfig(string(text), path); {
		case err != nil:
			return nil, err
		case router == nil:
			skipped = append(skipped, path)
		default:
			routers = append(routers, router)
		}
	}
	n, err := FromConfigs(dir, routers)
	if err != nil {
		return nil, err
	}
	if n.ExpectFile = expectFile; len(skipped) > 0 {
		n.FileWarnings = []string{fmt.Sprintf("passed over %s in no dialect that bgpscope reads (%s)", phrase.Plural(len(skipped), "file"), phrase.List(skipped, 5))}
	}
	return n, nil
}

func configFiles(dir string) (paths []string, _ error) {
	folder := textfile.Place{File: dir}
	entries, err := os.ReadDir(dir)
	if info, statErr := os.Stat(dir); statErr == nil && !info.IsDir() {
		return nil, folder.Errorf("is no folder; give the folder that holds a configuration for each router")
	} else if err != nil {
		return nil, folder.Errorf("cannot be read as a folder of configurations: %w", errors.Unwrap(err))
	}
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		if info, err := os.Stat(path); !strings.HasPrefix(entry.Name(), ".") && (err != nil || info.Mode().IsRegular() && info.Size() > 0) {
			paths = append(paths, path)
		}
	}
	if len(paths) > maxRouters {
		return nil, folder.Errorf("holds more than %d files, the limit; give a part of the network", maxRouters)
	}
	return paths, nil
}

// ParseConfig reads the text of one router's file. It returns nil if the text is in no dialect.
func ParseConfig(text, path string) (*config.Router, error) {
	d, known := dialect.Recognize(text)
	if !known {
		return nil, nil
	}
	router, err := d.Parse(text, path)
	if err != nil {
		return nil, err
	}
	router.Name, router.File, router.Dialect = strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)), path, d.Name
	return router, nil
}

// FromConfigs joins routers into a network, which is called dir in messages.
func FromConfigs(dir string, configs []*config.Router) (*Network, error) {
	folder := textfile.Place{File: dir}
	if len(configs) == 0 {
		return nil, folder.Errorf("holds no router's configuration; save one there for each router, as IOS, IOS XR, NX-OS, EOS, FRR or Junos shows it")
	}
	policies, err := routemap.Compile(nil, dir)
	if err != nil {
		return nil, err
	}
	n := &Network{File: dir, Configs: configs, policies: policies}
	files := make(map[string]string)
	for _, c := range configs {
		if other, taken := files[c.Name]; taken {
			return nil, textfile.Place{File: c.File}.Errorf("names the same router as %s; remove or rename one of the two", other)
		}
		files[c.Name] = c.File
		n.addDevice(c)
	}
	if len(n.Routers) > maxRouters {
		return nil, folder.Errorf("has more than %d routers and VRFs, the limit; give a part of the network", maxRouters)
	}
	n.assignIDs()
	n.IGP = underlay.Topology(n.Nodes())
	n.matchSessions()
	n.noteUnmodelled()
	return n, nil
}

// addDevice adds a router's default VRF, and each other one that runs a routing protocol.
func (n *Network) addDevice(c *config.Router) {
	first := newRouter(c, c.VRF(""))
	n.Routers, n.ASN = append(n.Routers, first), cmp.Or(n.ASN, first.ASN)
	for _, vrf := range c.VRFs {
		router := newRouter(c, vrf)
		runsIGP := slices.ContainsFunc(router.Interfaces, func(f config.Interface) bool { return cmp.Or(f.OSPF, f.OSPFv3, f.ISIS) != nil })
		if vrf.Name != "" && (vrf.BGP != nil || runsIGP) {
			router.Name, router.ID = c.Name+"/"+vrf.Name, cmp.Or(router.ID, first.ID)
			n.Routers, n.ASN = append(n.Routers, router), cmp.Or(n.ASN, router.ASN)
		}
	}
}

func newRouter(c *config.Router, vrf *config.VRF) Router {
	r := Router{Node: underlay.Node{Name: c.Name, Defaults: &c.Defaults, VRF: vrf}, Device: c.Name, Config: c, Place: textfile.Place{File: c.File}}
	for _, f := range c.Interfaces {
		if f.VRF == vrf.Name {
			r.Interfaces = append(r.Interfaces, *f)
		}
	}
	speaker := r.BGP()
	if r.ASN = speaker.ASN; speaker.Confederation != 0 {
		r.ASN, r.Member = speaker.Confederation, speaker.ASN
	}
	r.ID = cmp.Or(speaker.RouterID, vrf.RouterID, r.highestAddress(true), r.highestAddress(false))
	r.ClusterID, r.Profile = speaker.ClusterID, speaker.Selection.Profile
	return r
}

// highestAddress returns the highest primary IPv4 address of the loopbacks, or of the other interfaces.
func (r *Router) highestAddress(loopback bool) (highest netip.Addr) {
	for i := range r.Interfaces {
		f := &r.Interfaces[i]
		if address := primary(f, config.IPv4); f.Loopback == loopback && !f.Shutdown && highest.Less(address) {
			highest = address
		}
	}
	return highest
}

// primary returns an interface's first address of a family, if it has one.
func primary(f *config.Interface, family config.Family) netip.Addr {
	for _, address := range f.Addresses {
		if a := address.Addr(); config.FamilyOf(a) == family && !a.IsLoopback() && (a.Is4() || !a.IsLinkLocalUnicast()) {
			return a
		}
	}
	return netip.Addr{}
}
