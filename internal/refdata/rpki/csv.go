package rpki

import (
	"cmp"
	"io"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/text/tablefile"
)

const (
	columnASN = iota
	columnPrefix
	columnMaxLength
	columnAnchor
	columnExpires
	columnURI
)

var csvTable = tablefile.Table{Columns: []tablefile.Column{
	columnASN:       {Name: "ASN", Aliases: []string{"AS", "origin"}},
	columnPrefix:    {Name: "IP Prefix", Aliases: []string{"prefix"}},
	columnMaxLength: {Name: "Max Length", Aliases: []string{"maxLength", "maxlen"}, Optional: true},
	columnAnchor:    {Name: "Trust Anchor", Aliases: []string{"ta"}, Optional: true, Words: true},
	columnExpires:   {Name: "Expires", Optional: true},
	columnURI:       {Name: "URI", Optional: true, Words: true},
}}

func (b *builder) readCSV(name string, r io.Reader) error {
	content, err := io.ReadAll(r)
	if err != nil {
		return err
	}
	rows, err := tablefile.NewRows(content, name, csvTable)
	if err != nil {
		return err
	}
	for rows.Next() {
		if err := b.addRow(rows); err != nil {
			return rows.Place().Wrap(err)
		}
	}
	b.sources = append(b.sources, Source{Name: name})
	return rows.Err()
}

func (b *builder) addRow(row *tablefile.Rows) error {
	asn, errASN := row.ASN(columnASN)
	prefix, errPrefix := parsePrefix(row.Cell(columnPrefix))
	if err := cmp.Or(errASN, errPrefix); err != nil {
		return err
	}
	v := VRP{prefix, prefix.Bits(), asn, cmp.Or(row.Cell(columnAnchor), anchorOfURI(row.Cell(columnURI)))}
	if row.Cell(columnMaxLength) != "" {
		length, err := row.Uint32(columnMaxLength)
		if err != nil {
			return err
		}
		v.MaxLength = int(length)
	}
	return b.addVRP(v)
}

// anchorOfURI names the RIR in whose repository a ROA lies. Other repositories do not show their anchor.
func anchorOfURI(uri string) string {
	_, rest, _ := strings.Cut(uri, "://")
	host, _, _ := strings.Cut(rest, "/")
	domain, _ := strings.CutSuffix(host, ".net")
	if name := domain[strings.LastIndexByte(domain, '.')+1:]; slices.Contains(registries, name) {
		return name
	}
	return ""
}
