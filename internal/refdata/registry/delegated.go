package registry

import (
	"errors"
	"fmt"
	"math"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

var delegationFormat = textfile.Format{Name: "delegation file", MaxBytes: 256 << 20, MaxLines: 3_000_000, Lossy: true}

// LoadDelegations reads files in the RIR statistics exchange format, plain or
// extended. Without paths it returns nil.
func LoadDelegations(paths ...string) (*Delegations, error) {
	if len(paths) == 0 {
		return nil, nil
	}
	d := new(Delegations)
	for _, path := range paths {
		f := delegatedFile{Delegations: d, numbers: map[holder]int32{}}
		if err := eachLine(path, delegationFormat, f.line); err != nil {
			return nil, err
		}
		if f.records == 0 {
			return nil, fmt.Errorf("%s: it has no delegations; give an RIR's delegated-*-latest file", path)
		}
		if f.records < f.promised {
			return nil, fmt.Errorf("%s: it has %d of the %d records that its header counts; download the file again", path, f.records, f.promised)
		}
	}
	d.index()
	return d, nil
}

type delegatedFile struct {
	*Delegations
	numbers           map[holder]int32
	asOf              time.Time
	records, promised int
}

// line reads "registry|country|type|start|size|date|status|holder", a header, a summary or a comment.
func (f *delegatedFile) line(line string) error {
	fields := strings.Split(line, "|")
	for i := range fields {
		fields[i] = strings.TrimSpace(fields[i])
	}
	switch {
	case line[0] == '#', len(fields) > 5 && fields[5] == "summary":
		return nil
	case len(fields) < 7:
		return errors.New("this is not a record such as ripencc|NL|ipv4|192.0.2.0|256|20100712|allocated; give an RIR's delegated-*-latest file")
	case line[0] >= '0' && line[0] <= '9': // version|registry|serial|records|first date|last date|offset
		f.promised, _ = strconv.Atoi(fields[3])
		f.asOf, _ = parseDay(fields[5])
		return nil
	}
	f.records++
	return f.record(append(fields, ""))
}

// The NRO's combined file adds the statuses of IANA's own space.
var statuses = map[string]Status{
	"allocated": Allocated, "assigned": Allocated, "legacy": Allocated,
	"available": Available, "ianapool": Available, "reserved": Withheld, "ietf": Withheld,
}

func (f *delegatedFile) record(fields []string) error {
	kind, s, err := parseRange(strings.ToLower(fields[2]), fields[3], fields[4])
	if err != nil {
		return err
	}
	if s.status = statuses[strings.ToLower(fields[6])]; s.status == NotCovered {
		return fmt.Errorf("the status %s is none of allocated, assigned, available and reserved", textfile.Quote(fields[6]))
	}
	day, err := parseDay(fields[5])
	if err != nil {
		return err
	}
	if !day.IsZero() {
		s.date = day.Unix()
	}
	s.holder = f.holderNumber(holder{fields[0], strings.TrimPrefix(fields[1], "ZZ"), fields[7], f.asOf})
	// IANA's grant of a block to an RIR says nothing of a holder.
	if fields[0] != "iana" || s.status != Allocated {
		f.tables[kind] = append(f.tables[kind], s)
	}
	return nil
}

func (f *delegatedFile) holderNumber(h holder) int32 {
	number, known := f.numbers[h]
	if !known {
		number = int32(len(f.holders))
		f.holders, f.numbers[h] = append(f.holders, h), number
	}
	return number
}

func parseDay(s string) (time.Time, error) {
	if strings.Trim(s, "0") == "" {
		return time.Time{}, nil
	}
	day, err := time.Parse("20060102", s)
	if err != nil {
		return day, fmt.Errorf("%s is not a date such as 20100712", textfile.Quote(s))
	}
	return day, nil
}

// parseRange reads a start and a size, which is a count except in IPv6, where it is a prefix length.
func parseRange(kindName, start, size string) (kind resourceKind, s span, err error) {
	count, errCount := strconv.ParseUint(size, 10, 32)
	valid := errCount == nil && count > 0
	switch address, _ := netip.ParseAddr(start); kindName {
	case "asn":
		asn, errASN := bgp.ParseASN(start)
		s.first, s.last = uint64(asn), uint64(asn)+count-1
		valid = valid && errASN == nil && s.last <= math.MaxUint32
	case "ipv4":
		if address.Is4() {
			kind, s.first, _ = rangeOf(netip.PrefixFrom(address, 32))
			s.last = s.first + count - 1
		}
		valid = valid && address.Is4() && s.last <= math.MaxUint32
	case "ipv6":
		if valid = valid && address.Is6() && count <= 128; valid {
			kind, s.first, s.last = rangeOf(netip.PrefixFrom(address, int(count)))
		}
	default:
		return kind, s, fmt.Errorf("the type %s is none of asn, ipv4 and ipv6", textfile.Quote(kindName))
	}
	if !valid {
		err = fmt.Errorf("%s with size %s is not a range of type %s", textfile.Quote(start), textfile.Quote(size), kindName)
	}
	return kind, s, err
}
