package lake

import (
	"fmt"
	"io"
	"net/netip"
	"os"
	"slices"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/bgpscope/bgpscope/mrt"
)

// A part is one Parquet file, as the sequence of its rows.
type part struct {
	filter  *Filter
	keep    func(netip.Prefix) bool // the filter's Keep, or what may stand in for it
	catalog *Catalog                // the first release wrote none
	checked *checkedFile

	file   *parquet.File  // nil until a row group is needed
	leaves map[string]int // by the name of their column

	groups, nextGroup int
	group             *group
	stored            io.Closer // unless that is the caller's
}

// laterColumns are those that the first release did not write. A file that has one was sealed.
var laterColumns = []string{"router_id", "originated", "best", "mrt_type", "starts_update", "other_attributes"}

var (
	errForeign = &mrt.FormatError{Found: "a Parquet file of another kind", Cure: "give one that 'bgpscope export --parquet' wrote"}
	errNarrow  = &Loss{"it was exported with --fields, so it has only parts of its routes; query it with another engine, or export the dump whole"}
)

func openPart(stored io.ReaderAt, size int64, filter *Filter) *part {
	p := &part{filter: filter, keep: filter.Keep}
	if p.catalog, p.checked = unseal(stored, size); p.catalog != nil {
		if p.groups = len(p.catalog.groups); p.catalog.Narrow {
			check(errNarrow)
		}
		if p.keep == nil {
			p.keep = filter.Wanted.Prefix
		}
		return p
	}
	p.decodeFooter(stored, size)
	for _, name := range []string{"time", "seq", "type", "peer_ip", "peer_asn", "prefix"} {
		if _, has := p.leaves[name]; !has {
			check(errForeign)
		}
	}
	for _, name := range laterColumns {
		if _, has := p.leaves[name]; has {
			check(errUnsealed)
		}
	}
	p.groups = len(p.file.RowGroups())
	return p
}

func (p *part) decodeFooter(stored io.ReaderAt, size int64) {
	p.file = must(parquet.OpenFile(stored, size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true), parquet.SkipMagicBytes(true)))
	p.leaves = map[string]int{}
	for leaf, path := range p.file.Schema().Columns() {
		p.leaves[path[0]] = leaf
	}
}

func (p *part) rowGroup(number int) parquet.RowGroup {
	if p.file == nil {
		p.decodeFooter(p.checked, p.checked.size())
	}
	return p.file.RowGroups()[number]
}

func openPath(path string, filter *Filter) (p *part) {
	stored := must(os.Open(path))
	defer func() {
		if p == nil {
			stored.Close()
		}
	}()
	p = openPart(stored, must(stored.Stat()).Size(), filter)
	p.stored = stored
	return p
}

func (p *part) close() {
	if p.endGroup(); p.stored != nil {
		p.stored.Close()
	}
	if p.checked != nil {
		p.checked.close()
		p.checked = nil
	}
}

func (p *part) endGroup() {
	if p.group != nil {
		p.group.close()
		p.group = nil
	}
}

func (p *part) chunk(rows parquet.RowGroup, name string) *parquet.FileColumnChunk {
	leaf, has := p.leaves[name]
	if !has && (p.catalog != nil || !slices.Contains(laterColumns, name)) {
		check(fmt.Errorf("it has no column %s", name))
	} else if !has {
		return nil
	}
	return rows.ColumnChunks()[leaf].(*parquet.FileColumnChunk)
}

// sequences returns the rows, and the catalog's events. Those are copied, since the end of the rows closes the part.
func (p *part) sequences() []sequence {
	all := []sequence{p}
	if p.catalog == nil {
		return all
	}
	add := func(packed []byte, admits func(*mrt.Event) bool) {
		if len(packed) > 0 {
			all = append(all, newList(packed, admits))
		}
	}
	// These are at hand already, so only the test of prefixes is worth its while.
	admits := func(e *mrt.Event) bool { return p.keep == nil || !e.Prefix.IsValid() || p.keep(e.Prefix) }
	if add(p.catalog.events, admits); p.filter.Messages {
		add(p.catalog.messages, admits)
	}
	if p.filter.Keep == nil && p.keep != nil {
		add(p.catalog.firstEntries, func(e *mrt.Event) bool { return !p.keep(e.Prefix) }) // the others come as rows
	}
	return all
}

// earliest returns a position that none of the part's events precedes.
func (p *part) earliest() Position {
	if p.catalog != nil {
		return Position{Seq: p.catalog.firstSeq - 1}
	}
	if p.groups > 0 {
		if least, _, known := p.chunk(p.rowGroup(0), "seq").Bounds(); known {
			return Position{Seq: uint32(max(least.Int64()-1, 0))}
		}
	}
	return Position{}
}

func (p *part) advance() (Position, bool) {
	for ; ; p.nextGroup++ {
		if p.group != nil {
			if at, more := p.group.advance(); more {
				return at, true
			}
		}
		if p.endGroup(); p.nextGroup >= p.groups {
			p.close()
			return Position{}, false
		}
		if p.isInTime(p.nextGroup) {
			p.group = p.openGroup(p.nextGroup)
		}
	}
}

func (p *part) emit(out *batch) { p.group.emit(out) }

func (p *part) isInTime(number int) bool {
	if p.catalog != nil {
		g := &p.catalog.groups[number]
		return p.filter.Wanted.overlaps(time.UnixMicro(g.first), time.UnixMicro(g.last))
	}
	first, last, known := p.chunk(p.rowGroup(number), "time").Bounds()
	return !known || p.filter.Wanted.overlaps(time.UnixMicro(first.Int64()), time.UnixMicro(last.Int64()))
}

// openGroup returns nil for a group that has none of the prefixes wanted.
func (p *part) openGroup(number int) *group {
	if p.catalog == nil {
		g := newGroup(p, p.rowGroup(number))
		g.sieve = &textSieve{prefixes: textsOf(g.column("prefix"), netip.ParsePrefix), keep: p.keep, rows: g.rows.NumRows()}
		return g
	}
	span := &p.filter.Wanted.Span
	if p.keep == nil {
		span = new(Span)
	}
	keys := newKeySieve(p.catalog.groups[number].index, span, p.keep)
	if keys == nil {
		return nil
	}
	g := newGroup(p, p.rowGroup(number))
	g.sieve, keys.stored, keys.pages = keys, p.checked, must(p.chunk(g.rows, "prefix").OffsetIndex())
	return g
}

// IsWhole reports whether there is an export's file at path, with all its columns.
func IsWhole(path string) bool {
	return try(func() { openPath(path, new(Filter)).close() }) == nil
}
