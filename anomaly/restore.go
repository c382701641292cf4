package anomaly

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/internal/rib/codec"
)

// restorer is the state of reading the state.
type restorer struct {
	loader      *rib.Loader
	groupsByID  map[int64]*group
	inWholeSave bool
	unpacked    []byte
}

// Restore takes the pieces of [Changes.State], oldest first, before any event.
func (d *Detector) Restore(piece []byte) (err error) {
	if d.started {
		return errors.New("the detector is already at work")
	}
	if d.unpacked, err = unpacker().DecodeAll(piece, d.unpacked[:0]); err != nil {
		return fmt.Errorf("%w: %w", codec.ErrCorrupt, err)
	}
	c := codec.NewReader(d.unpacked)
	for c.Len() > 0 {
		d.restoreRecord(c, c.Get())
	}
	if d.inWholeSave {
		d.wholeSize += len(d.unpacked)
	} else {
		d.journaled += len(d.unpacked)
	}
	return c.Err()
}

func (d *Detector) restoreRecord(c *codec.Codec, tag uint64) {
	if !c.Require(tag == tagHead || d.loader != nil) {
		return
	}
	switch tag {
	case tagHead:
		c.Flags(&d.inWholeSave)
		d.loader = d.table.NewLoader(d.peeked.decode)
		d.loader.Sources(c)
		d.codeHead(c)
		c.Require(len(d.peers) == d.table.Peers())
	case tagRoutes:
		d.loader.Row(c)
	case tagPrecedent:
		var key precedent
		var t tenure
		codePrecedent(c, &key, &t)
		d.known[key] = t
	case tagGroup:
		d.restoreGroup(c)
	case tagRow:
		d.restoreRow(c)
	case tagAnchors:
		d.restoreAnchors(c)
	default:
		c.Require(false)
	}
}

func (d *Detector) restoreAnchors(c *codec.Codec) {
	d.restoredAnchors = map[string]int{}
	for range c.Count(0) {
		var name string
		var payloads int
		codeAnchor(c, &name, &payloads)
		d.restoredAnchors[name] = payloads
	}
}

func (d *Detector) restoreGroup(c *codec.Codec) {
	g := new(group)
	codeGroup(c, g)
	if old := d.groupsByID[g.id]; old != nil {
		*old = *g
		return
	}
	if d.groupsByID == nil {
		d.groupsByID = map[int64]*group{}
	}
	d.groups, d.groupsByID[g.id] = append(d.groups, g), g
}

func (d *Detector) restoreRow(c *codec.Codec) {
	var prefix netip.Prefix
	var preexisted bool
	if codec.Prefix(c, &prefix); c.Err() != nil {
		return
	}
	row := d.row(prefix)
	if c.Flags(&preexisted); preexisted {
		d.rows[row].flags |= rowPreexisted
	}
	d.removePairs(row, func(*pair) bool { return true })
	for range c.Count(0) {
		var p pair
		codePair(c, &p)
		d.addPair(row, p)
	}
	if d.rows[row].flags&rowFollowed != 0 {
		delete(d.vigils, row)
		delete(d.findings, row)
		d.rows[row].flags &^= rowFollowed
	}
	for range c.Count(0) {
		v := new(vigil)
		codeVigil(c, v)
		d.vigils[row] = append(d.vigils[row], v)
		d.rows[row].flags |= rowFollowed
	}
	for range c.Count(0) {
		f := &finding{row: row, incident: d.groupsByID[int64(c.Get())]}
		if codeFinding(c, f); c.Require(f.incident != nil) {
			d.findings[row] = append(d.findings[row], f)
			d.rows[row].flags |= rowFollowed
		}
	}
}

// finishRestoring works out what the state leaves out because it follows from the rest.
func (d *Detector) finishRestoring() {
	d.restorer = restorer{}
	d.adoptRows()
	d.reindex()
	d.now = d.latest
	for row := range rib.Row(len(d.rows)) {
		d.countRoutes(row)
	}
	var findings []*finding
	for _, list := range d.findings {
		findings = append(findings, list...)
	}
	slices.SortFunc(findings, byNumber)
	for _, f := range findings {
		d.relink(f)
	}
	d.tidyGroups()
}

func (d *Detector) countRoutes(row rib.Row) {
	for _, e := range d.table.Entries(row) {
		who := d.originatorOf(e.Value)
		id := d.findPair(row, who)
		if id == 0 {
			id = d.recall(row, who)
		}
		d.pair(id).routes++
	}
}

func (d *Detector) relink(f *finding) {
	g := f.incident
	g.findings = append(g.findings, f)
	if f.test != byAbsence {
		d.setCarriers(f, d.countCarriers(f))
	}
	if f.lead != nil {
		g.leads = append(g.leads, f)
		for _, prefix := range f.lead.rows {
			d.subscribe(f, d.row(prefix))
		}
	}
}
