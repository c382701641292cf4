package rib

// dump is the state of the RIB dump being read. A dump does not empty the table
// first: it confirms routes, and those left unconfirmed go at its end. So only
// true differences between two dumps show as changes.
type dump struct {
	mark     uint32 // renewed while a dump is open, else 0
	families [Families]bool
}

// DumpLists says that the dump being read, which this begins if need be, speaks for a peer.
func (t *Table) DumpLists(id PeerID) {
	t.dump.mark = renewed
	t.peers[id].inDump = true
}

// DumpHolds says that the dump has a route of this peer and family. Call it before setting the route.
func (t *Table) DumpHolds(id PeerID, family Family) {
	t.DumpLists(id)
	t.dump.families[family] = true
	t.peers[id].hasDumpedRoute = true
}

// Dumped reports whether the dump being read speaks for this peer and family.
func (t *Table) Dumped(id PeerID, family Family) bool {
	return t.peers[id].inDump && t.dump.families[family]
}

// EndDump ends the dump being read, if there is one. After a whole dump, its
// peers lose the routes that it lacked, in the families that it held: a
// collector may dump IPv4 and IPv6 apart. After a damaged one they keep them.
func (t *Table) EndDump(whole bool) {
	if t.dump.mark == 0 {
		return
	}
	for r := range Row(t.rows.Len()) {
		entries, family := t.Entries(r), t.row(r).family
		for i := len(entries) - 1; i >= 0; i-- {
			if entries[i].key&renewed != 0 {
				entries[i].key &^= renewed
			} else if id := t.PeerOf(entries[i].Source()); whole && t.Dumped(id, family) {
				t.removeAt(r, i, !t.peers[id].hasDumpedRoute)
			}
		}
	}
	for id := range t.peers {
		t.peers[id].inDump, t.peers[id].hasDumpedRoute = false, false
	}
	t.dump = dump{}
}
