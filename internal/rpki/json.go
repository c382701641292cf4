package rpki

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/input"
)

// jsonFile reads an export or a SLURM file as a stream, since a whole export is 75 MB and growing.
type jsonFile struct {
	*builder
	decoder           *jsontext.Decoder
	made              time.Time
	exceptions        slurm
	isExport, isSLURM bool
	lastAnchor        string // saves a copy for each VRP
}

func (b *builder) readJSON(name string, r io.Reader) error {
	f := jsonFile{builder: b, decoder: jsontext.NewDecoder(r, jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))}
	err := f.document()
	if placed, ok := errors.AsType[*input.Error](err); ok {
		return placed
	}
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("%s: the JSON ends early, after %d bytes; fetch the file again", name, f.decoder.InputOffset())
	case err != nil:
		return fmt.Errorf("%s: at %s (byte %d): %w", name, cmp.Or(f.decoder.StackPointer(), "the top"), f.decoder.InputOffset(), err)
	case f.isSLURM:
		if err := f.exceptions.check(); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		b.local = append(b.local, f.exceptions)
	case !f.isExport:
		return fmt.Errorf(`%s: this JSON has no "roas", "aspas" or "slurmVersion"; give a validator's export or a SLURM file`, name)
	}
	if f.isExport {
		b.sources = append(b.sources, Source{name, f.made})
	}
	return nil
}

func (f *jsonFile) document() error {
	if err := f.each('{', f.section); err != nil {
		return err
	}
	_, err := f.decoder.ReadToken()
	if _, unreadable := errors.AsType[*input.Error](err); unreadable {
		return err
	}
	if !errors.Is(err, io.EOF) {
		return errors.New("more text follows the JSON; give each export as a file of its own")
	}
	return nil
}

// each enters an object or an array, and calls read until it ends. A null counts as empty.
func (f *jsonFile) each(opening jsontext.Kind, read func() error) error {
	token, err := f.decoder.ReadToken()
	if err != nil || token.Kind() == 'n' {
		return err
	}
	if token.Kind() != opening {
		return fmt.Errorf("expected %v, but found %v", opening, token.Kind())
	}
	for next := f.decoder.PeekKind(); next != '}' && next != ']'; next = f.decoder.PeekKind() {
		if err := read(); err != nil {
			return err
		}
	}
	_, err = f.decoder.ReadToken()
	return err
}

// scalar returns the next value's text without quotes. It is good until the next read.
func (f *jsonFile) scalar() ([]byte, error) {
	value, err := f.decoder.ReadValue()
	if err != nil || value[0] != '"' {
		return value, err
	}
	if slices.Contains(value, '\\') {
		return jsontext.AppendUnquote(nil, value)
	}
	return value[1 : len(value)-1], nil
}

func (f *jsonFile) section() error {
	key, err := f.scalar()
	if err != nil {
		return err
	}
	switch string(key) {
	case "roas":
		f.isExport = true
		return f.each('[', f.roa)
	case "aspas":
		f.isExport = true
		return f.each('[', f.aspa)
	case "provider_authorizations": // one list for each family, in early drafts
		return f.each('{', func() error { return cmp.Or(f.decoder.SkipValue(), f.each('[', f.aspa)) })
	case "metadata":
		return f.metadata()
	case "slurmVersion":
		return readLocal(f, &f.exceptions.version)
	case "validationOutputFilters":
		return readLocal(f, &f.exceptions.filters)
	case "locallyAddedAssertions":
		return readLocal(f, &f.exceptions.assertions)
	}
	return f.decoder.SkipValue()
}

func readLocal[T any](f *jsonFile, into *T) error {
	f.isSLURM = true
	text, err := f.decoder.ReadValue()
	if err != nil {
		return err
	}
	return unmarshalStrictly(text, into)
}

func readValue[T any](f *jsonFile, into *T) error {
	text, err := f.decoder.ReadValue()
	if err != nil {
		return err
	}
	return json.Unmarshal(text, into)
}

func (f *jsonFile) metadata() error {
	var m struct {
		BuildTime     string      `json:"buildtime"`
		GeneratedTime string      `json:"generatedTime"`
		Generated     json.Number `json:"generated"`
	}
	if err := readValue(f, &m); err != nil {
		return err
	}
	if t, err := time.Parse(time.RFC3339, cmp.Or(m.BuildTime, m.GeneratedTime)); err == nil && t.Unix() > 0 {
		f.made = t.UTC()
	} else if seconds, _ := m.Generated.Int64(); seconds > 0 {
		f.made = time.Unix(seconds, 0).UTC()
	}
	return nil
}

func (f *jsonFile) roa() error {
	v, hasASN := VRP{MaxLength: none}, false
	err := f.each('{', func() error { return f.roaMember(&v, &hasASN) })
	if err != nil {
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
		v.ASN, err = parseScalar(f, bgp.ParseASN)
	case "prefix":
		v.Prefix, err = parseScalar(f, parsePrefix)
	case "maxLength", "max_length", "maxlen":
		v.MaxLength, err = parseScalar(f, parseLength)
	case "ta":
		v.TrustAnchor, err = f.anchor()
	case "source":
		v.TrustAnchor, err = f.anchorOfSources()
	default:
		err = f.decoder.SkipValue()
	}
	return err
}

func parseScalar[T any](f *jsonFile, parse func(string) (T, error)) (value T, err error) {
	text, err := f.scalar()
	if err != nil {
		return value, err
	}
	return parse(string(text))
}

func parseLength(s string) (int, error) {
	length, err := strconv.ParseUint(s, 10, 8)
	if err != nil {
		return 0, fmt.Errorf("%q is not a prefix length", s)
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
