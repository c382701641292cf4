// Package export lays events out as the rows of one wide table, for the
// packages that hand them to other engines.
package export

import (
	"cmp"
	"fmt"
	"io"
	"net/netip"
	"regexp"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/analyze/dump"
	"github.com/bgpscope/bgpscope/internal/ingest/lake"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/mrt"
)

// A Row is a RIB entry, announcement, withdrawal or change of state, with its
// place in its file. One Row serves for a whole file, starting from the zero Row.
type Row struct {
	*mrt.Event
	FileStart time.Time // of the file's first row
	Seq       uint32    // the row's number in the file, from 1
	// StartsUpdate marks the first row of an UPDATE, if the caller sets it.
	StartsUpdate bool

	rov, aspa    string
	attrs        *bgp.Attrs
	peer, prefix addressText
}

var noAttrs bgp.Attrs

// Next moves on to e, and reports whether e is a row at all.
func (r *Row) Next(e *mrt.Event) bool {
	if e.Kind == mrt.PeerTable || e.Kind == mrt.Message {
		return false
	}
	if r.Seq++; r.Seq == 1 {
		r.FileStart = e.Time
	}
	r.Event, r.attrs = e, &noAttrs
	if e.HasRoute() {
		r.attrs = e.Attrs()
	}
	return true
}

// Content is what an export has of each row. The zero Content is every column but the verdicts.
type Content struct {
	Fields []string    // if set, only these columns, in this order
	Judge  *dump.Judge // if set, routes have their RPKI verdicts
}

// Judge gives the row the verdicts of judge, which may be nil.
func (r *Row) Judge(judge *dump.Judge) {
	if r.rov, r.aspa = "", ""; judge != nil && r.HasRoute() {
		r.rov, r.aspa = judge.Verdicts(r.Event)
	}
}

// Family returns 4 or 6, or 0 for no prefix.
func Family(p netip.Prefix) uint8 {
	switch {
	case p.Addr().Is4():
		return 4
	case p.Addr().Is6():
		return 6
	}
	return 0
}

// addressText remembers the last address printed: a RIB repeats its prefix, and an UPDATE its peer.
type addressText struct {
	addr netip.Addr
	text []byte
}

func (t *addressText) of(addr netip.Addr) []byte {
	if addr != t.addr {
		t.addr, t.text = addr, addr.AppendTo(t.text[:0])
	}
	return t.text
}

// A Collector is the name under which rows are filed. It is safe as the name of
// a folder, and needs no escaping in a Hive partition. The zero Collector is "unknown".
type Collector struct{ name string }

var collectorName = regexp.MustCompile(`^[A-Za-z0-9]([A-Za-z0-9._-]{0,62}[A-Za-z0-9])?$`)

// ParseCollector checks a name.
func ParseCollector(name string) (Collector, error) {
	if !collectorName.MatchString(name) {
		return Collector{}, fmt.Errorf("%s is no collector's name; write up to 64 letters and digits, with . - or _ between them, as in route-views.linx", textfile.Quote(name))
	}
	return Collector{name}, nil
}

func (c Collector) String() string { return cmp.Or(c.name, lake.UnknownCollector) }

// Or returns c, unless that is the zero Collector and other is a good name.
func (c Collector) Or(other string) Collector {
	parsed, _ := ParseCollector(other)
	return cmp.Or(c, parsed)
}

// A Summary is what an export did.
type Summary struct {
	Files   int   `json:"files"`   // read and exported
	Skipped int   `json:"skipped"` // left out, because they had been exported before
	Rows    int64 `json:"rows"`
	Bytes   int64 `json:"bytes"` // written or sent, compressed
}

// Print writes the summary as one row.
func (s Summary) Print(out io.Writer, format output.Format) error {
	return output.WriteAll(out, format, []Summary{s},
		output.CountColumn("FILES", func(s Summary) int { return s.Files }),
		output.CountColumn("SKIPPED", func(s Summary) int { return s.Skipped }),
		output.CountColumn("ROWS", func(s Summary) int64 { return s.Rows }),
		output.NumberColumn("SIZE", func(s Summary) string { return phrase.Size(s.Bytes) }),
	)
}
