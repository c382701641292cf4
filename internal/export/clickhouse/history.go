package clickhouse

import (
	"bytes"
	"cmp"
	"context"
	_ "embed" // for history.sql
	"encoding/json"
	"fmt"
	"math"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
	"github.com/bgpscope/bgpscope/internal/export"
	"github.com/bgpscope/bgpscope/store"
)

//go:embed history.sql
var historySQL string

// place orders rows as one number. Within a second, RIB entries come before
// updates, the end of one file before the start of the next, and then seq decides.
const place = `toUInt64(bitShiftLeft(toUInt64(time), 32) + if(type = 'rib', 0, 0x80000000) + if(file_start = time, 0x40000000, 0) + seq)`

// History answers as [store.Store.History] does, from the rows in a table.
func History(ctx context.Context, server Server, t Table, prefix netip.Prefix, scope store.Scope) ([]anomaly.Origin, error) {
	c, err := connect(ctx, server)
	if err != nil {
		return nil, err
	}
	origins, err := schemaOf(t).history(ctx, c, prefix.Masked(), scope)
	if hasCode(err, missingTable) {
		return nil, fmt.Errorf("%v has no table %v; load it with export --clickhouse, or name another with --table", server, t)
	}
	slices.SortFunc(origins, func(a, b anomaly.Origin) int {
		return cmp.Or(a.Prefix.Compare(b.Prefix), a.FirstSeen.Compare(b.FirstSeen), cmp.Compare(a.ASN, b.ASN))
	})
	return origins, err
}

func (s schema) history(ctx context.Context, c *client, prefix netip.Prefix, scope store.Scope) (origins []anomaly.Origin, err error) {
	answer, err := c.query(ctx, s.historyQuery(prefix, scope))
	if err != nil {
		return nil, err
	}
	latest, err := s.latest(ctx, c)
	if err != nil {
		return nil, err
	}
	for rows := json.NewDecoder(bytes.NewReader(answer)); rows.More(); {
		var row struct {
			Prefix        netip.Prefix `json:"prefix"`
			ASN           bgp.ASN      `json:"origin_asn"`
			FirstSeen     int64        `json:"first_seen"`
			LastAnnounced int64        `json:"last_announced"`
			Ended         int64        `json:"ended"`
		}
		if err := rows.Decode(&row); err != nil {
			return nil, fmt.Errorf("%v: cannot read the answer: %w", c.server, err)
		}
		routed, last := row.Ended == math.MaxUint32, row.Ended
		if routed {
			last = max(latest, row.LastAnnounced) // a file that is still loading is not on record yet
		}
		origins = append(origins, anomaly.Origin{Prefix: row.Prefix, ASN: row.ASN, FirstSeen: time.Unix(row.FirstSeen, 0).UTC(), LastSeen: time.Unix(last, 0).UTC(), Routed: routed})
	}
	return origins, nil
}

// latest returns the time of the newest data, in Unix seconds.
func (s schema) latest(ctx context.Context, c *client) (int64, error) {
	answer, err := c.words(ctx, "SELECT toUInt32(max(last_time)) FROM "+s.files.sql())
	if err != nil || len(answer) == 0 {
		return 0, err
	}
	return strconv.ParseInt(answer[0], 10, 64)
}

func (s schema) historyQuery(prefix netip.Prefix, scope store.Scope) string {
	return strings.NewReplacer(
		"$events", s.events.sql(),
		"$resets", s.resets.sql(),
		"$chosen", chosen(prefix, scope),
		"$family", strconv.Itoa(int(export.Family(prefix))),
		"$place", place,
		"$never", strconv.FormatUint(math.MaxUint64, 10),
	).Replace(historySQL)
}

// chosen returns the condition for the prefixes in scope, such that the table's index serves it.
func chosen(p netip.Prefix, scope store.Scope) string {
	texts := []string{p.String()}
	for bits := p.Bits() - 1; bits >= 0 && scope&store.Covering != 0; bits-- {
		texts = append(texts, netip.PrefixFrom(p.Addr(), bits).Masked().String())
	}
	condition := fmt.Sprintf("prefix IN ('%s')", strings.Join(texts, "', '"))
	if scope&store.Covered != 0 {
		stem := scandb.PrefixStem(p)
		condition += fmt.Sprintf(" OR prefix >= '%s' AND prefix < '%[1]s~' AND family = %d AND prefix_length > %d"+
			" AND address BETWEEN toFixedString(unhex('%x'), 16) AND toFixedString(unhex('%x'), 16)",
			stem, export.Family(p), p.Bits(), p.Addr().As16(), lastAddress(p))
	}
	return "(" + condition + ")"
}

func lastAddress(p netip.Prefix) [16]byte {
	address := p.Addr().As16()
	for bit := range p.Addr().BitLen() - p.Bits() {
		address[15-bit/8] |= 1 << (bit % 8)
	}
	return address
}
