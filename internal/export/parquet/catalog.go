package parquet

import (
	"github.com/bgpscope/bgpscope/internal/ingest/lake"
	"github.com/bgpscope/bgpscope/mrt"
)

// route sends an event to a row or to the catalog. An UPDATE that has rows is only a mark on the first of them.
func (x *exporter) route(e *mrt.Event) error {
	if x.start.Kind == 0 {
		x.start, x.collector = mrt.Event{Kind: e.Kind, Time: e.Time}, e.Collector
	}
	isRow := e.Kind <= mrt.StateChange && !e.Local
	x.row.StartsUpdate = x.update.Kind != 0 && isRow && (e.Kind == mrt.Announce || e.Kind == mrt.Withdraw) &&
		!x.update.Local && e.Peer == x.update.Peer && e.Time.Equal(x.update.Time)
	if x.row.StartsUpdate {
		x.update.Kind = 0
	}
	x.endUpdate()
	switch typ, _ := e.Message(); {
	case isRow:
		return x.add(e)
	case typ == mrt.Update && !e.EndOfRIB():
		x.update = mrt.Event{Time: e.Time, Peer: e.Peer, Local: e.Local}
		x.update.SetMessage(typ, nil)
	default:
		x.keep(e)
	}
	return nil
}

// endUpdate keeps an UPDATE that no row has followed.
func (s *source) endUpdate() {
	if s.update.Kind != 0 {
		s.keep(&s.update)
		s.update.Kind = 0
	}
}

// keep puts an event that is no row into the file of the row before it, or else of the first row.
func (s *source) keep(e *mrt.Event) {
	catalog := &s.early
	if len(s.open) > 0 {
		catalog = &s.open[len(s.open)-1].writer.catalog
	}
	s.kept++
	catalog.AddEvent(lake.Position{Seq: s.row.Seq, Later: s.kept}, e)
}

// startCatalog returns the catalog of the part that e is the first row of.
func (s *source) startCatalog(e *mrt.Event) (catalog lake.Catalog) {
	if len(s.parts) == 0 {
		catalog, e = s.early, &s.start
	}
	catalog.Start, catalog.IsRIB = e.Time, e.Kind == mrt.RIB || e.Kind == mrt.PeerTable
	if len(s.parts) == 0 && !s.file.Start.IsZero() {
		catalog.Start = s.file.Start // which a first record of a wrong date has not misled
	}
	return catalog
}
