package rpki

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/text/tablefile"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// Routinator's jsonext of the whole RPKI is about 400 MB.
var format = textfile.Format{Name: "RPKI export", MaxBytes: 2 << 30, Lossy: true}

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
	buffered := bufio.NewReader(text)
	head, err := buffered.Peek(512)
	if head = bytes.TrimSpace(head); len(head) == 0 {
		if errors.Is(err, io.EOF) {
			return fmt.Errorf("%s: the file is empty; give a validator's export", text.Name())
		}
		if err != nil {
			return err
		}
	}
	if bytes.HasPrefix(head, []byte("{")) {
		return b.readJSON(text.Name(), buffered)
	}
	return b.readCSV(text.Name(), buffered)
}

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
