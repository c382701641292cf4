package parquet

import (
	"slices"

	"github.com/bgpscope/bgpscope/internal/export"
	"github.com/bgpscope/bgpscope/internal/ingest/lake"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

// otherAttributes is the one column of bytes that are no text.
const otherAttributes = "other_attributes"

// columns are those of every export, and what it takes besides to read the events back.
var columns = slices.Concat([]export.Column{timeColumn}, export.Columns, []export.Column{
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

// timeColumn has no function, since only the writer knows its type.
var timeColumn = export.Column{Name: "time"}

// Keys returns the names that [export.Content.Fields] may have. The collector is in the folder's name in any case.
func Keys() []string {
	keys := []string{"collector"}
	for _, c := range slices.Concat(columns, export.VerdictColumns) {
		keys = append(keys, c.Name)
	}
	return keys
}

func columnsOf(content export.Content) []export.Column {
	all := columns
	if content.Judge != nil {
		all = slices.Concat(all, export.VerdictColumns)
	}
	if len(content.Fields) == 0 {
		return all
	}
	return output.Pick(all, func(c export.Column) string { return c.Name }, content.Fields)
}
