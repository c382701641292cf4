package tablefile

import (
	"fmt"
	"math"
	"net/netip"
	"regexp"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// ASN reads the i'th column as [ParseASNCell] does.
func (r *Rows) ASN(i int) (bgp.ASN, error) {
	asn, err := ParseASNCell(r.Cell(i))
	return asn, r.blame(i, err)
}

// ParseASNCell is [bgp.ParseASN] for a table's cell. It refuses "64500.0", which
// is a dotted ASN, but also how a data frame saves a whole number.
func ParseASNCell(cell string) (bgp.ASN, error) {
	asn, err := bgp.ParseASN(cell)
	if err == nil && asn&0xffff == 0 && asn != 0 && startsWithDigit(cell) && strings.Contains(cell, ".") {
		return 0, fmt.Errorf("%q is ambiguous; write %d, or AS%s if it is a dotted AS number", cell, asn>>16, cell)
	}
	return asn, err
}

// Prefix reads the i'th column as [bgp.ParsePrefix] does.
func (r *Rows) Prefix(i int) (netip.Prefix, error) {
	prefix, err := bgp.ParsePrefix(r.Cell(i))
	return prefix, r.blame(i, err)
}

// Number reads the i'th column as a finite number, with a decimal point or comma.
func (r *Rows) Number(i int) (float64, error) {
	n, err := ParseNumber(r.Cell(i), r.separator == ';')
	return n, r.blame(i, err)
}

// Uint32 reads the i'th column as a whole number, which a spreadsheet may have written as "5.0".
func (r *Rows) Uint32(i int) (uint32, error) {
	n, err := ParseNumber(r.Cell(i), true)
	if err == nil && (n < 0 || n > math.MaxUint32 || n != math.Trunc(n)) {
		err = fmt.Errorf("%s is out of range; write a whole number from 0 to %d", textfile.Quote(r.Cell(i)), uint32(math.MaxUint32))
	}
	return uint32(n), r.blame(i, err)
}

func (r *Rows) blame(i int, err error) error {
	if err == nil {
		return nil
	}
	return r.Place().Errorf("%s: %w", r.table.Columns[i].Name, err)
}

// oneGroup is a number whose only mark could part decimals or thousands.
var oneGroup = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)

// ParseNumber reads a decimal point or comma. It refuses "1,500", and "1.500" too where points may part thousands.
func ParseNumber(s string, pointsMayGroup bool) (float64, error) {
	if (strings.Contains(s, ",") || pointsMayGroup && strings.Contains(s, ".")) && oneGroup.MatchString(s) {
		whole, rest := s[:len(s)-4], s[len(s)-3:]
		return 0, fmt.Errorf("%q is ambiguous; write %s%s, or %s.%s0 if those are decimals", s, whole, rest, whole, rest)
	}
	n, err := strconv.ParseFloat(strings.Replace(s, ",", ".", 1), 64)
	if err != nil || math.IsInf(n, 0) || math.IsNaN(n) {
		return 0, fmt.Errorf("%s is not a number; write one such as 1500 or 2.5, without a unit or thousands separator", textfile.Quote(s))
	}
	return n, nil
}
