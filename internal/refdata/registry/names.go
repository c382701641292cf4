package registry

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"math"
	"regexp"
	"strings"
	"unicode"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/tablefile"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

var nameFormat = textfile.Format{Name: "list of AS names", MaxBytes: 64 << 20, MaxLines: 2_000_000, Lossy: true}

// Names is a list of what ASes are called.
type Names struct{ byASN map[bgp.ASN]string }

// LoadNames reads lines such as "64500 EXAMPLE-NET, NL", as the RIPE NCC's asn.txt has,
// or a table of AS numbers, names and countries. For "" it returns nil.
func LoadNames(path string) (*Names, error) {
	if path == "" {
		return nil, nil
	}
	content, err := textfile.ReadText(path, nameFormat)
	if err != nil {
		return nil, err
	}
	n := &Names{map[bgp.ASN]string{}}
	read := n.readTable
	if plainNames.Match(content) {
		read = n.readPlain
	}
	if err := read(content, textfile.NameOf(path)); err != nil {
		return nil, err
	}
	if len(n.byASN) == 0 {
		return nil, fmt.Errorf("%s: it names no AS; give lines such as 64500 EXAMPLE-NET, NL", path)
	}
	return n, nil
}

// plainNames matches a file whose first record has only blanks between the number and the name.
var plainNames = regexp.MustCompile(`\A(\s|#.*\n)*(?i:AS)?[\d.]+(\n|[\s\p{Zs}]+[^\s,;|"])`)

const (
	columnASN = iota
	columnName
	columnCountry
)

var nameTable = tablefile.Table{Columns: []tablefile.Column{
	columnASN:     {Name: "asn", Aliases: []string{"as", "as number", "number", "aut-num"}},
	columnName:    {Name: "name", Aliases: []string{"as name", "description", "holder", "organization", "organisation", "org"}, Optional: true, Decisive: true, Words: true},
	columnCountry: {Name: "country", Aliases: []string{"cc", "country code"}, Optional: true, Words: true},
}}

func (n *Names) readTable(content []byte, file string) error {
	rows, err := tablefile.NewRows(content, file, nameTable)
	if err != nil {
		return err
	}
	for rows.Next() {
		asn, err := rows.ASN(columnASN)
		if err != nil {
			return err
		}
		if n.byASN[asn] = rows.Cell(columnName); rows.Cell(columnCountry) != "" {
			n.byASN[asn] += ", " + rows.Cell(columnCountry)
		}
	}
	return rows.Err()
}

func (n *Names) readPlain(content []byte, file string) error {
	return scanLines(bytes.NewReader(content), file, n.line)
}

func (n *Names) line(line string) error {
	if line[0] == '#' {
		return nil
	}
	end := strings.IndexFunc(line+" ", unicode.IsSpace)
	asn, err := bgp.ParseASN(line[:end])
	if err == nil {
		n.byASN[asn] = strings.TrimSpace(line[end:])
	}
	return err
}

// Of returns the name of asn and its country, either of which may be empty.
func (n *Names) Of(asn bgp.ASN) (name, country string) {
	if n == nil {
		return "", ""
	}
	name = n.byASN[asn]
	if cut := len(name) - len(", NL"); cut >= 0 && name[cut:cut+2] == ", " && name[cut:] == strings.ToUpper(name[cut:]) {
		return name[:cut], strings.TrimPrefix(name[cut+2:], "ZZ")
	}
	return name, ""
}

// labelWidth keeps a column of names narrow enough for a terminal.
const labelWidth = 20

// Label returns how a table shows asn: "AS64500", or "AS64500 EXAMPLE-NET" where its name is known. AS 0 is "-".
func (n *Names) Label(asn bgp.ASN) string {
	if asn == 0 {
		return "-"
	}
	name, _ := n.Of(asn)
	handle, _, _ := strings.Cut(name, " - ")
	if runes := []rune(handle); len(runes) > labelWidth {
		handle = string(runes[:labelWidth-1]) + "…"
	}
	return strings.TrimSpace(asn.String() + " " + handle)
}

// Labels returns the label of each of asns.
func (n *Names) Labels(asns []bgp.ASN) []string {
	labels := make([]string, len(asns))
	for i, asn := range asns {
		labels[i] = n.Label(asn)
	}
	return labels
}

// eachLine calls read with every line of a file that is not blank, trimmed, and gives its error a place.
func eachLine(path string, format textfile.Format, read func(line string) error) error {
	text, err := textfile.OpenText(path, format)
	if err != nil {
		return err
	}
	defer text.Close()
	return scanLines(text, text.Name(), read)
}

func scanLines(text io.Reader, name string, read func(line string) error) error {
	place, lines := textfile.Place{File: name}, bufio.NewScanner(text)
	lines.Buffer(nil, math.MaxInt) // the format limits a line, with a better message
	for lines.Scan() {
		place.Line++
		if line := strings.TrimSpace(lines.Text()); line != "" {
			// After a failed read the last line is a fragment, and that failure is the news.
			if err := read(line); err != nil && lines.Err() == nil {
				return place.Wrap(err)
			}
		}
	}
	return place.Wrap(lines.Err())
}
