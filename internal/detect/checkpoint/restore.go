package checkpoint

import (
	"errors"
	"fmt"
	"net/netip"

	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/incident"
	"github.com/bgpscope/bgpscope/internal/detect/routes"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/internal/rib/codec"
)

// ErrNewer says that a state is not damaged, but has a later [Version].
var ErrNewer = errors.New("a newer bgpscope saved the detector's state; upgrade bgpscope")

// Restore takes the next of the pieces that were saved. Damage gives [codec.ErrCorrupt].
func (k *Checkpoint) Restore(piece []byte) (err error) {
	if k.buffer, err = unpacker().DecodeAll(piece, k.buffer[:0]); err != nil {
		return fmt.Errorf("%w: %w", codec.ErrCorrupt, err)
	}
	c := codec.NewReader(k.buffer)
	if k.version = 1; len(k.buffer) > 0 && k.buffer[0] == tagPiece {
		c.Get()
		if codec.Number(c, &k.version); k.version > Version {
			return ErrNewer
		}
		k.unfinished = c.Require(c.Get() == uint64(k.pieces))
	}
	for c.Require(len(k.buffer) > 0) && c.Len() > 0 {
		if tag := c.Get(); c.Require(tag == tagHead || k.loader != nil) {
			k.restoreRecord(c, tag)
		}
	}
	k.countPiece(len(k.buffer))
	return c.Err()
}

// Complete reports whether there were pieces, and the last of them ended a commit.
func (k *Checkpoint) Complete() bool { return k.pieces > 0 && !k.unfinished }

func (k *Checkpoint) restoreRecord(c *codec.Codec, tag uint64) {
	switch tag {
	case tagHead:
		c.Flags(&k.whole)
		k.loader = k.Table.NewLoader(new(routes.Route).Decode)
		k.loader.NoCollectors = k.version < 3
		k.loader.Sources(c)
		k.codeHead(c)
		c.Require(len(k.Table.Sessions) == k.Table.Peers() && (k.whole || k.pieces > 0))
	case tagRoutes:
		k.loader.Row(c)
	case tagLink:
		var key baseline.Key
		var seen baseline.Seen
		codeLink(c, &key, &seen)
		k.Links.Seen[key] = seen
	case tagGroup:
		k.restoreGroup(c)
	case tagRow:
		k.restoreRow(c)
	case tagAnchors:
		k.Anchors = map[string]int{}
		k.codeAnchors(c)
	case tagEnd:
		k.unfinished = false
	default:
		c.Require(false)
	}
}

func (k *Checkpoint) restoreGroup(c *codec.Codec) {
	g := new(incident.Group)
	if k.codeGroup(c, g); k.groups[g.ID] != nil {
		*k.groups[g.ID] = *g
		return
	}
	if k.groups == nil {
		k.groups = map[int64]*incident.Group{}
	}
	k.Incidents.Groups, k.groups[g.ID] = append(k.Incidents.Groups, g), g
}

func (k *Checkpoint) restoreRow(c *codec.Codec) {
	var prefix netip.Prefix
	var preexisted bool
	if codec.Prefix(c, &prefix); c.Err() != nil {
		return
	}
	row := k.Table.Row(prefix)
	c.Flags(&preexisted)
	k.Table.Mark(row, routes.Preexisted, preexisted)
	k.Origins.Remove(row, func(*baseline.Pair) bool { return true })
	for range c.Count(0) {
		codePair(c, k.Origins.Add(row, baseline.Pair{}))
	}
	if k.Table.Is(row, routes.InIncident|routes.Counted) {
		delete(k.Visibility.Reach, row)
		k.Incidents.ClearParts(row)
	}
	reach, parts := k.codeFollowers(c, nil, nil)
	if k.Table.Mark(row, routes.Counted, len(reach) > 0); len(reach) > 0 {
		k.Visibility.Reach[row] = reach
	}
	for _, p := range parts {
		if p.Row = row; c.Require(p.Group != nil) {
			k.Incidents.AddPart(p)
		}
	}
}

// Finish works out what the pieces leave out because it follows from the rest.
func (k *Checkpoint) Finish() {
	k.loader, k.groups, k.buffer, k.Table.Now = nil, nil, nil, k.Table.Latest
	k.Links.Reindex()
	for row := range rib.Row(k.Table.Rows()) {
		for _, e := range k.Table.Entries(row) {
			who := k.Table.OriginatorOf(e.Value)
			p := k.Origins.Find(row, who)
			if p == nil {
				p = k.Origins.See(row, who)
			}
			p.Routes++
		}
	}
	k.Incidents.Relink()
}
