package rpki

import (
	"bytes"
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/text/tablefile"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// Routinator's jsonext of the whole RPKI is about 400 MB. CSV is smaller, and is read whole.
var (
	format    = textfile.Format{Name: "RPKI export", MaxBytes: 1 << 30, Lossy: true}
	csvFormat = textfile.Format{Name: "RPKI export", MaxBytes: 384 << 20, MaxLines: maxPayloads, Lossy: true}
)

// Load reads validators' exports, as JSON or CSV, and SLURM files, each known
// by its content. The exports add up, and every SLURM file applies to all of
// them. Without paths it returns nil.
func Load(paths ...string) (*Data, error) {
	if len(paths) == 0 {
		return nil, nil
	}
	b := newBuilder()
	for _, path := range paths {
		text, err := textfile.OpenText(path, format)
		if err != nil {
			return nil, err
		}
		err = b.read(text)
		text.Close()
		if err != nil {
			return nil, err
		}
	}
	return b.build(), nil
}

// parsePrefix is strict: in a validator's output, anything loose is damage.
func parsePrefix(s string) (netip.Prefix, error) {
	prefix, err := netip.ParsePrefix(s)
	if err != nil {
		return prefix, fmt.Errorf("%s is not a prefix such as 192.0.2.0/24", textfile.Quote(s))
	}
	if prefix != prefix.Masked() {
		return prefix, fmt.Errorf("%v has host bits set; write %v", prefix, prefix.Masked())
	}
	return prefix, nil
}

func (b *builder) read(text *textfile.Text) error {
	head, err := text.Head()
	switch start := bytes.TrimSpace(head); {
	case err != nil:
		return err
	case len(start) == 0 && len(head) < 512:
		return fmt.Errorf("%s: the file is empty; give a validator's export", text.Name())
	case bytes.HasPrefix(start, []byte("{")):
		return b.readJSON(text.Name(), text)
	}
	return b.readCSV(text)
}

const (
	columnASN = iota
	columnPrefix
	columnMaxLength
	columnAnchor
	columnExpires
	columnURI
	columnNotAfter
)

var csvTable = tablefile.Table{Columns: []tablefile.Column{
	columnASN:       {Name: "ASN", Aliases: []string{"AS", "origin"}},
	columnPrefix:    {Name: "IP Prefix", Aliases: []string{"prefix"}},
	columnMaxLength: {Name: "Max Length", Aliases: []string{"maxLength", "maxlen", "Max prefix length", "Maximum length"}, Optional: true, Decisive: true},
	columnAnchor:    {Name: "Trust Anchor", Aliases: []string{"ta"}, Optional: true, Words: true},
	columnExpires:   {Name: "Expires", Optional: true},
	columnURI:       {Name: "URI", Optional: true, Words: true},
	columnNotAfter:  {Name: "Not After", Optional: true, Words: true},
}, Unused: []string{"Not Before"}}

func (b *builder) readCSV(text *textfile.Text) error {
	text.SetFormat(csvFormat)
	content, err := text.Bytes()
	if err != nil {
		return err
	}
	rows, err := tablefile.NewRows(content, text.Name(), csvTable)
	if err != nil {
		return err
	}
	for rows.Next() {
		if err := b.addRow(rows); err != nil {
			return rows.Place().Wrap(err)
		}
	}
	b.sources, b.warnings = append(b.sources, Source{Name: text.Name()}), append(b.warnings, rows.Warnings()...)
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
	expires, err := parseExpiry(cmp.Or(row.Cell(columnNotAfter), row.Cell(columnExpires)))
	if err != nil {
		b.warnOfExpiry(row.Place().File, err)
	}
	return b.addVRP(v, expires)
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
