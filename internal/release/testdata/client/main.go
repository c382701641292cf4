// This program was written against the first release, and must go on working unchanged.
// It prints nothing that a release may change, such as scores.
package main

import (
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/fixtures"
	"github.com/bgpscope/bgpscope/lpm"
	"github.com/bgpscope/bgpscope/mrt"
	"github.com/bgpscope/bgpscope/policy"
	"github.com/bgpscope/bgpscope/store"
)

var (
	ctx      = context.Background()
	hijacked = netip.MustParsePrefix("208.65.153.0/24")
)

func main() {
	dir := os.Args[1]
	check(fixtures.Write(dir))
	files := must(filepath.Glob(filepath.Join(dir, "youtube-2008", "*")))
	links := filepath.Join(dir, "youtube-2008.as-rel.txt")
	for _, c := range constants {
		fmt.Printf("%s: %#v\n", c.pkg, c.values)
	}
	values()
	records(files[4])
	tries()
	choose(table(files[:5]), must(policy.ReadRelationships(bytes.NewReader(must(os.ReadFile(links))))))
	db := filepath.Join(dir, "client.db")
	scan(db, links, files[:6])
	scan(db, links, files[6:])
	query(db, files[0])
}

func values() {
	asn, path := must(bgp.ParseASN("AS64500")), must(bgp.ParsePath("(65001) 3 2 2 1"))
	origin, _ := path.Origin()
	neighbor, _ := path.Neighbor()
	fmt.Println(asn, asn.IsPrivate(), asn.IsPublic(), must(bgp.ParsePrefix("138.16.68/22")))
	fmt.Println(path.Len(), origin, neighbor, path.AppendHops(nil), path.WithoutConfed().Prepend(bgp.Sequence, asn).Append(bgp.Set, 7, 8))
	fmt.Println(must(bgp.PathFromWire(path.Wire())).Equal(path.Clone()), path.Contains(2), path.HasSet())
	fmt.Println(string(must(json.Marshal([]any{
		path, must(bgp.ParseCommunity("no-export")), must(bgp.ParseLargeCommunity("1:2:3")), bgp.Some[uint32](0),
		decision.MED, must(decision.ParseProfile("frr")), anomaly.High,
	}))))
}

func unpack(name string) io.Reader {
	return must(gzip.NewReader(bytes.NewReader(must(os.ReadFile(name)))))
}

func read(r io.Reader, each func(*mrt.Event)) {
	for reader := mrt.NewReader(r); ; {
		e, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return
		}
		check(err)
		each(e)
	}
}

func records(name string) {
	var copied bytes.Buffer
	var formatter mrt.Formatter
	var text, again []byte
	writer := mrt.NewWriter(&copied)
	read(unpack(name), func(e *mrt.Event) {
		text = formatter.Append(text, e)
		check(writer.Write(e))
	})
	check(writer.Flush())
	read(&copied, func(e *mrt.Event) { again = formatter.Append(again, e) })
	first, _, _ := strings.Cut(string(text), "\n")
	fmt.Println(first, bytes.Count(text, []byte("\n")), bytes.Equal(text, again))

	var e mrt.Event
	var attrs bgp.Attrs
	e.SetAttrs(&bgp.Attrs{Path: bgp.NewPath(2, 1), Communities: []bgp.Community{bgp.Blackhole}, OTC: bgp.Some[bgp.ASN](2)})
	check(mrt.DecodeAttrs(e.AppendAttrs(nil), &attrs))
	fmt.Println(attrs.Path, attrs.HasCommunity(bgp.Blackhole), e.OTC().Or(0))

	_, err := mrt.NewReader(strings.NewReader("<html><body>Not Found</body></html>")).Next()
	var notMRT *mrt.FormatError
	fmt.Println("not MRT:", errors.As(err, &notMRT))
}

func tries() {
	var trie lpm.Trie[string]
	trie.Insert(netip.MustParsePrefix("208.65.152.0/22"), "cover")
	trie.Insert(hijacked, "part")
	fmt.Println(trie.LongestMatch(netip.MustParsePrefix("208.65.153.1/32")))
	trie.Delete(hijacked)
	for prefix, value := range trie.Covering(hijacked) {
		fmt.Println(prefix, value, trie.Len())
	}
}

func table(files []string) *lpm.RIB {
	rib := lpm.NewRIB()
	for _, name := range files {
		read(unpack(name), rib.Apply)
		rib.EndFile(true)
	}
	fmt.Println(rib.Len(), slices.SortedFunc(rib.Covering(hijacked), netip.Prefix.Compare))
	return rib
}

func choose(rib *lpm.RIB, links *policy.Relationships) {
	var candidates []decision.Candidate
	routes := rib.AppendRoutes(nil, hijacked)
	for i := range routes {
		if policy.Import(&routes[i].Attrs, 64500, policy.Provider) == policy.Accept {
			candidates = append(candidates, decision.Candidate{Route: &routes[i], Source: decision.External})
		}
	}
	selector := decision.Selector{Options: decision.Options{Profile: decision.Cisco, LocalAS: 64500}}
	result := selector.Select(candidates)
	best := candidates[result.Winner].Route
	_, valley := links.Valley(best.Path.AppendHops(nil))
	fmt.Println(len(candidates), best.Peer, best.Path, result.DecidedBy, len(selector.Rivals()), len(selector.Dissents()))
	fmt.Println(links.Role(17557, 3491), valley, policy.Export(&best.Attrs, policy.Provider, must(policy.ParseRole("peer"))))
}

func scan(path, links string, files []string) {
	db := must(store.Open(ctx, path, store.Create))
	defer db.Close()
	detector := anomaly.NewDetector(must(anomaly.LoadReferences(anomaly.ReferenceFiles{Relationships: links})))
	check(db.Resume(ctx, detector))
	for _, accepted := range must(db.Acceptances(ctx)) {
		detector.Accept(accepted)
	}
	for _, name := range files {
		read(unpack(name), detector.Observe)
		changes := detector.Commit(true)
		file := store.File{Digest: sha256.Sum256(must(os.ReadFile(name))), Name: filepath.Base(name), Last: changes.Latest, Events: changes.Events}
		check(db.Commit(ctx, &file, changes))
	}
	for _, i := range must(db.Incidents(ctx, store.Query{ASN: 17557, Kinds: []anomaly.Kind{anomaly.MoreSpecific}})) {
		fmt.Println(i.Kind, i.State, i.Suspect, i.Victims, i.Prefixes[0].Prefix, i.FirstSeen.UTC(), i.Peers)
	}
}

func query(path, firstFile string) {
	db := must(store.Open(ctx, path, store.ReadWrite))
	defer db.Close()
	id := must(db.Incidents(ctx, store.Query{Prefix: hijacked, Limit: 1}))[0].ID
	check(db.Acknowledge(ctx, id, time.Unix(1203900000, 0)))
	check(db.Accept(ctx, id))
	incident := must(db.Incident(ctx, id))
	fmt.Println(incident.Acknowledged.UTC(), incident.Story.Prefix, len(incident.Evidence) > 0, len(must(db.Acceptances(ctx))))
	fmt.Println(len(must(db.Count(ctx, store.Query{IDs: []int64{id}}))), len(must(db.Explain(ctx, hijacked))) > 0)
	for _, o := range must(db.History(ctx, hijacked, 0)) {
		fmt.Println(o.Prefix, o.ASN, o.FirstSeen.UTC(), o.Routed)
	}
	_, err := db.Incident(ctx, 1000)
	fmt.Println(errors.Is(err, store.ErrNoIncident), must(db.Latest(ctx)).UTC(), must(db.Prune(ctx, time.Unix(0, 0))))
	fmt.Println(must(db.File(ctx, sha256.Sum256(must(os.ReadFile(firstFile))))).Name)
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}
