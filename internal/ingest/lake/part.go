package lake

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/bgpscope/bgpscope/mrt"
)

// A part is one Parquet file, as the sequence of its rows.
type part struct {
	file   *parquet.File
	filter *Filter
	leaves map[string]int // by the name of their column
	Input
	hasFooter bool // the first release wrote none

	nextGroup int
	group     *group
	stored    io.Closer // unless that is the caller's
}

// laterColumns are those that the first release did not write.
var laterColumns = []string{"router_id", "originated", "best", "mrt_type", "starts_update", "other_attributes"}

var errForeign = &mrt.FormatError{Found: "a Parquet file of another kind", Cure: "give one that 'bgpscope export --parquet' wrote"}

func openPart(stored io.ReaderAt, size int64, filter *Filter) *part {
	p := &part{filter: filter, leaves: map[string]int{}}
	p.file = must(parquet.OpenFile(stored, size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true), parquet.SkipMagicBytes(true)))
	for leaf, path := range p.file.Schema().Columns() {
		p.leaves[path[0]] = leaf
	}
	for _, name := range []string{"time", "seq", "type", "peer_ip", "peer_asn", "prefix"} {
		if _, has := p.leaves[name]; !has {
			check(errForeign)
		}
	}
	input, has := p.file.Lookup(inputKey)
	if p.hasFooter = has; has {
		check(json.Unmarshal([]byte(input), &p.Input))
	}
	return p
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
}

func (p *part) endGroup() {
	if p.group != nil {
		p.group.close()
		p.group = nil
	}
}

func (p *part) chunk(rows parquet.RowGroup, name string) *parquet.FileColumnChunk {
	leaf, has := p.leaves[name]
	if !has && (p.hasFooter || !slices.Contains(laterColumns, name)) {
		check(fmt.Errorf("it has no column %s", name))
	} else if !has {
		return nil
	}
	return rows.ColumnChunks()[leaf].(*parquet.FileColumnChunk)
}

// sequences returns the rows, and the footer's events.
func (p *part) sequences() []sequence {
	all := []sequence{p}
	if text, has := p.file.Lookup(eventsKey); has {
		all = append(all, newList(text, p.filter))
	}
	if text, has := p.file.Lookup(messagesKey); has && p.filter.Messages {
		all = append(all, newList(text, p.filter))
	}
	return all
}

// earliest returns a position that none of the part's events precedes.
func (p *part) earliest() Position {
	if groups := p.file.RowGroups(); len(groups) > 0 {
		if least, _, known := p.chunk(groups[0], "seq").Bounds(); known {
			return Position{Seq: uint32(max(least.Int64()-1, 0))}
		}
	}
	return Position{}
}

func (p *part) advance() (Position, bool) {
	for groups := p.file.RowGroups(); ; p.nextGroup++ {
		if p.group != nil {
			if at, more := p.group.advance(); more {
				return at, true
			}
		}
		if p.endGroup(); p.nextGroup >= len(groups) {
			p.close()
			return Position{}, false
		}
		if !p.isRuledOut(p.nextGroup) {
			p.group = newGroup(p, groups[p.nextGroup])
		}
	}
}

func (p *part) emit(out *batch) { p.group.emit(out) }

// isRuledOut judges a row group by the footer alone.
func (p *part) isRuledOut(number int) bool {
	first, last, known := p.chunk(p.file.RowGroups()[number], "time").Bounds()
	if known && !p.filter.Wanted.overlaps(time.UnixMicro(first.Int64()), time.UnixMicro(last.Int64())) {
		return true
	}
	text, has := p.file.Lookup(prefixesKey + strconv.Itoa(number))
	if !has || p.filter.Keep == nil {
		return false
	}
	return rulesOut(unseal(text), p.filter.Keep)
}
