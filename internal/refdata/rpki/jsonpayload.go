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

// jsonROA is a VRP as far as it has been read.
type jsonROA struct {
	VRP
	expires    expiry
	hasASN     bool
	likeLength string // an unknown key whose value could be a prefix length
}

func (f *jsonFile) roa() error {
	r := jsonROA{VRP: VRP{MaxLength: none}, expires: never}
	switch err := f.each('{', func() error { return f.roaMember(&r) }); {
	case err != nil:
		return err
	case !r.hasASN:
		return errors.New("the VRP has no asn")
	case r.MaxLength == none && r.likeLength != "":
		return fmt.Errorf(`the VRP has no "maxLength", and %s is not understood; give that key this name, or remove it`, textfile.Quote(r.likeLength))
	case r.MaxLength == none:
		r.MaxLength = r.Prefix.Bits()
	}
	return f.addVRP(r.VRP, r.expires)
}

func (f *jsonFile) roaMember(r *jsonROA) error {
	key, err := f.scalar()
	if err != nil {
		return err
	}
	switch string(key) {
	case "asn":
		r.hasASN = true
		r.ASN, err = f.asn()
	case "prefix":
		r.Prefix, err = f.prefix()
	case "maxLength", "max_length", "maxlen", "maxPrefixLength":
		r.MaxLength, err = f.length()
	case "ta":
		r.TrustAnchor, err = f.anchor()
	case "expires":
		r.expires, err = f.expiry()
	case "source":
		err = f.sources(r)
	default:
		name := string(key)
		value, err := f.scalar()
		if length, notNumber := strconv.Atoi(string(value)); notNumber == nil && length <= 128 {
			r.likeLength = name
		}
		return err
	}
	return err
}

func (f *jsonFile) expiry() (expiry, error) {
	text, err := f.scalar()
	if seconds, notNumber := strconv.ParseUint(string(text), 10, 32); notNumber == nil && seconds > 0 { // needs no copy of the text
		return expiry(seconds), err
	}
	expires, unreadable := parseExpiry(string(text))
	if unreadable != nil {
		f.warnOfExpiry(f.name, unreadable)
	}
	return expires, err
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

// sources reads the list of objects that Routinator's jsonext gives for a VRP, which lasts as long as any of them.
func (f *jsonFile) sources(r *jsonROA) error {
	var last expiry
	err := f.each('[', func() error {
		expires := never
		err := f.each('{', func() error { return f.sourceMember(r, &expires) })
		last = max(last, expires)
		return err
	})
	r.expires = cmp.Or(last, r.expires)
	return err
}

// sourceMember lowers expires to the end of the ROA's certificate, or of one above it.
func (f *jsonFile) sourceMember(r *jsonROA, expires *expiry) error {
	key, err := f.scalar()
	if err != nil {
		return err
	}
	switch string(key) {
	case "tal":
		r.TrustAnchor, err = f.anchor()
	case "validity", "chainValidity":
		err = f.each('{', func() error { return f.sourceMember(r, expires) })
	case "notAfter":
		var end expiry
		end, err = f.expiry()
		*expires = min(*expires, end)
	default:
		err = f.decoder.SkipValue()
	}
	return err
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
	return f.addASPA(bgp.ASN(*customer), a.Providers)
}

// keyedASPA reads "64500": [64501, 64502].
func (f *jsonFile) keyedASPA() error {
	customer, err := f.asn()
	if err != nil {
		return err
	}
	var providers []jsonASN
	if err := readValue(f, &providers); err != nil {
		return err
	}
	return f.addASPA(customer, providers)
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
