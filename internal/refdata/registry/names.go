package registry

import (
	"bufio"
	"fmt"
	"strings"
	"unicode"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

var nameFormat = textfile.Format{Name: "list of AS names", MaxBytes: 256 << 20, Lossy: true}

// Names is a list of what ASes are called.
type Names struct{ byASN map[bgp.ASN]string }

// LoadNames reads lines such as "64500 EXAMPLE-NET, NL", as the RIPE NCC's asn.txt has. For "" it returns nil.
func LoadNames(path string) (*Names, error) {
	if path == "" {
		return nil, nil
	}
	n := &Names{map[bgp.ASN]string{}}
	if err := eachLine(path, nameFormat, n.line); err != nil {
		return nil, err
	}
	if len(n.byASN) == 0 {
		return nil, fmt.Errorf("%s: it names no AS; give lines such as 64500 EXAMPLE-NET, NL", path)
	}
	return n, nil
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
	place, lines := textfile.Place{File: text.Name()}, bufio.NewScanner(text)
	for lines.Scan() {
		place.Line++
		if line := strings.TrimSpace(lines.Text()); line != "" {
			if err := read(line); err != nil {
				return place.Wrap(err)
			}
		}
	}
	return place.Wrap(lines.Err())
}
