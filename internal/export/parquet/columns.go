package parquet

import (
	"slices"

	"github.com/bgpscope/bgpscope/internal/export"
	"github.com/bgpscope/bgpscope/internal/ingest/lake"
)

// otherAttributes is the one column of bytes that are no text.
const otherAttributes = "other_attributes"

// columns are those of every export, and what it takes besides to read the events back.
var columns = slices.Concat(export.Columns, []export.Column{
	{Name: "router_id", Optional: true, Text: func(b []byte, r *export.Row) []byte { return r.RouterID.AppendTo(b) }},
	{Name: "originated", Optional: true, Number: func(r *export.Row) (uint32, bool) {
		at, known := r.Originated()
		return uint32(at.Unix()), known
	}},
	{Name: "best", Flag: func(r *export.Row) bool { return r.Best }},
	{Name: "mrt_type", Optional: true, Number: func(r *export.Row) (uint32, bool) { return uint32(r.RecordType()), r.RecordType() != 0 }},
	{Name: "starts_update", Flag: func(r *export.Row) bool { return r.StartsUpdate }},
	{Name: otherAttributes, Optional: true, Text: func(b []byte, r *export.Row) []byte { return lake.AppendOtherAttrs(b, r.Event) }},
})

// judgedColumns are those of an export that has the RPKI's verdicts.
var judgedColumns = slices.Concat(columns, []export.Column{
	{Name: "rov", Optional: true, Text: func(b []byte, r *export.Row) []byte { return append(b, r.ROV...) }},
	{Name: "aspa", Optional: true, Text: func(b []byte, r *export.Row) []byte { return append(b, r.ASPA...) }},
})
