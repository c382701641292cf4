package rpki

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"strconv"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

func (f *jsonFile) roa() error {
	v, hasASN := VRP{MaxLength: none}, false
	if err := f.each('{', func() error { return f.roaMember(&v, &hasASN) }); err != nil {
		return err
	}
	if !hasASN {
		return errors.New("the VRP has no asn")
	}
	if v.MaxLength == none {
		v.MaxLength = v.Prefix.Bits()
	}
	return f.addVRP(v)
}

func (f *jsonFile) roaMember(v *VRP, hasASN *bool) error {
	key, err := f.scalar()
	if err != nil {
		return err
	}
	switch string(key) {
	case "asn":
		*hasASN = true
		v.ASN, err = f.asn()
	case "prefix":
		v.Prefix, err = f.prefix()
	case "maxLength", "max_length", "maxlen":
		v.MaxLength, err = f.length()
	case "ta":
		v.TrustAnchor, err = f.anchor()
	case "source":
		v.TrustAnchor, err = f.anchorOfSources()
	default:
		err = f.decoder.SkipValue()
	}
	return err
}

func (f *jsonFile) asn() (bgp.ASN, error) {
	text, err := f.scalar()
	if err != nil {
		return 0, err
	}
	// The usual spellings need no copy of the text.
	if n, err := strconv.ParseUint(string(bytes.TrimPrefix(text, []byte("AS"))), 10, 32); err == nil {
		return bgp.ASN(n), nil
	}
	return bgp.ParseASN(string(text))
}

func (f *jsonFile) prefix() (netip.Prefix, error) {
	text, err := f.scalar()
	if err != nil {
		return netip.Prefix{}, err
	}
	return parsePrefix(string(text))
}

func (f *jsonFile) length() (int, error) {
	text, err := f.scalar()
	if err != nil || len(text) == 0 {
		return none, err
	}
	length, err := strconv.ParseUint(string(text), 10, 8)
	if err != nil {
		return 0, fmt.Errorf("%s is not a prefix length", textfile.Quote(string(text)))
	}
	return int(length), nil
}

func (f *jsonFile) anchor() (string, error) {
	text, err := f.scalar()
	if string(text) != f.lastAnchor {
		f.lastAnchor = string(text)
	}
	return f.lastAnchor, err
}

// anchorOfSources reads the list of objects that Routinator's jsonext gives for a VRP.
func (f *jsonFile) anchorOfSources() (anchor string, err error) {
	member := func() error {
		key, err := f.scalar()
		if err != nil || string(key) != "tal" {
			return cmp.Or(err, f.decoder.SkipValue())
		}
		anchor, err = f.anchor()
		return err
	}
	err = f.each('[', func() error { return f.each('{', member) })
	return anchor, err
}

func (f *jsonFile) aspa() error {
	var a struct {
		Customer     *jsonASN  `json:"customer"`
		CustomerASID *jsonASN  `json:"customer_asid"`
		Providers    []jsonASN `json:"providers"`
	}
	if err := readValue(f, &a); err != nil {
		return err
	}
	customer := cmp.Or(a.Customer, a.CustomerASID)
	if customer == nil || a.Providers == nil {
		return errors.New("the ASPA needs a customer and providers")
	}
	f.aspas = append(f.aspas, ASPA{bgp.ASN(*customer), plainASNs(a.Providers)})
	return nil
}

// jsonASN is an AS number written as 64500 or "AS64500".
type jsonASN bgp.ASN

func (a *jsonASN) UnmarshalJSON(text []byte) error {
	s := string(text)
	if unquoted, err := strconv.Unquote(s); err == nil {
		s = unquoted
	}
	asn, err := bgp.ParseASN(s)
	*a = jsonASN(asn)
	return err
}

func plainASNs(list []jsonASN) []bgp.ASN {
	asns := make([]bgp.ASN, len(list))
	for i, a := range list {
		asns[i] = bgp.ASN(a)
	}
	return asns
}
