package network

import (
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/policy"
)

const twoRouters = "asn: 64500\nrouters: {east: {}, west: {}}\nlinks: [{between: [east, west]}]\n"

func TestMistakesGetLineCauseAndFix(t *testing.T) {
	for _, c := range []struct{ file, want string }{
		{"# nothing\n", "describes no network"},
		{twoRouters + "neighbours: []", `:4: unknown key "neighbours" (did you mean "neighbors"?)`},
		{twoRouters + "neighbors:\n- {name: x, asn: 1, router: est}", `:5: neighbor "x" is on router "est", which does not exist (did you mean "east"?)`},
		{twoRouters + "neighbors:\n- {asn: 1}", `:5: neighbor "AS1" is on no router`},
		{twoRouters + "neighbors:\n- {router: east}", `:5: the key "asn" is missing`},
		{twoRouters + "neighbors:\n- {asn: 64500, router: east}", `:5: neighbor "AS64500" is in our own AS64500`},
		{twoRouters + "neighbors:\n- {asn: 1, router: east, role: upstream}", `:5: "upstream"`},
		{twoRouters + "neighbors:\n- {asn: 1, router: east, price: -1}", `:5: a price or commit of -1 is below zero`},
		{twoRouters + "neighbors:\n- {asn: 1, router: east, import: [none]}", `:5: `},
		{twoRouters + "neighbors:\n- {name: x, asn: 1, router: east}\n- {name: x, asn: 2, router: east}", `:6: there is already a neighbor "x" (line 5)`},
		{twoRouters + "neighbors:\n- {asn: 1, router: east}\n- {asn: 1, router: east}", `:6: neighbor "AS1-2" would take the same routes`},
		{twoRouters + "originate:\n- {prefix: 192.0.2.0/24, router: [east, east]}", `:5: router "east" already originates`},
		{twoRouters + "links-file: missing.txt", `:4: links-file: `},
		{"neighbors:\n- {asn: 1}", `:2: there are neighbors, but the network has no AS number`},
		{"routers:\n  a: {id: 10.0.0.1}\n  b: {id: 10.0.0.1}", `:3: router "b" has the ID of "a"`},
		{"routers:\n  a: {id: '2001:db8::1'}", `:2: 2001:db8::1 cannot identify router "a"`},
		{"routers:\n  a: {clients: [a]}", `:2: router "a" is its own client`},
		{"routers:\n  a: {clients: [b]}", `:2: router "a" has the client "b", which does not exist`},
		{"routers:\n  a: {cluster-id: 10.0.0.9}", `:2: router "a" has a cluster-id but reflects for nobody`},
		{"routers:\n  a: {member-as: 65001}\n  b: {}", `:3: router "b" has no member-as`},
		{"routers:\n  a: {member-as: 65001, clients: b}\n  b: {member-as: 65002}", `:2: router "a" is in another member AS`},
	} {
		if _, err := Parse([]byte(c.file), "n.yaml"); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s\ngot %v, want %s", c.file, err, c.want)
		}
	}
}

func TestChanges(t *testing.T) {
	n, err := Parse([]byte(twoRouters+"neighbors: [{asn: 1, router: east}, {asn: 1, router: west}, {name: x, asn: 2, router: west}]"), "n.yaml")
	if err != nil {
		t.Fatal(err)
	}
	changed, err := n.With(Change{DropNeighbor, "1"}, Change{AddNeighbor, "name=y,asn=AS3,address=192.0.2.1,2001:db8::1,router=east"},
		Change{SetRole, "y=peer"}, Change{SetLocalPref, "x=50"}, Change{FailRouter, "west"})
	if err != nil {
		t.Fatal(err)
	}
	if got := changed.Neighbors; len(got) != 2 || got[0].LocalPref.Or(0) != 50 || got[1].Role != policy.Peer || len(got[1].Addresses) != 2 {
		t.Errorf("neighbours afterwards: %+v", got)
	}
	if len(n.Neighbors) != 3 || !n.Neighbors[2].LocalPref.IsZero() || n.Routers[1].Down || !changed.Routers[1].Down {
		t.Errorf("the original has changed, or the copy has not: %+v", n)
	}
	for change, want := range map[Change]string{
		{DropNeighbor, "z"}:                `drop-neighbor z: there is no neighbor "z"`,
		{SetRole, "x"}:                     "set-role x: write NAME=ROLE",
		{SetLocalPref, "x=-1"}:             "is not a LOCAL_PREF",
		{AddNeighbor, "asn=3,ruoter=east"}: `ruoter=east: unknown key "ruoter" (did you mean "router"?)`,
		{FailLink, "east,wset"}:            `did you mean "west"?`,
		{"melt", ""}:                       "is not a kind of change",
	} {
		if _, err := n.With(change); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", change, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(twoRouters+"neighbors: [{asn: 1, router: east, import: p}]\npolicies: {p: [{action: reject}]}", "asn=2,router=west")
	f.Add("routers: {a: {clients: b, member-as: 1}, b: {member-as: 1}}\noriginate: [{prefix: 10/8, router: a}]", "a,b=2")
	f.Fuzz(func(t *testing.T, text, value string) {
		if strings.Contains(text, "-file") {
			t.Skip("it would read other files")
		}
		n, err := Parse([]byte(text), "network.yaml")
		if err != nil {
			if !strings.HasPrefix(err.Error(), "network.yaml") {
				t.Errorf("%v does not name the file", err)
			}
			return
		}
		for _, kind := range ChangeKinds() {
			if changed, err := n.With(Change{kind, value}); err == nil && changed.IGP.Len() != len(n.Routers) {
				t.Errorf("%s leaves %d of %d routers in the IGP", kind, changed.IGP.Len(), len(n.Routers))
			}
		}
	})
}
