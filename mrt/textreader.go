package mrt

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/wire/attr"
)

// maxLineLen is several times the text of the longest BGP message.
const maxLineLen = 1 << 20

// textTag is what the first field of a line says.
type textTag struct {
	source         recordType
	local, addPath bool
}

var textTags = func() map[string]textTag {
	tags := map[string]textTag{}
	for _, source := range []recordType{typeOldBGP, typeTableDump, typeTableDumpV2, typeBGP4MP, typeBGP4MPET} {
		for _, tag := range []textTag{{source, false, false}, {source, false, true}, {source, true, false}, {source, true, true}} {
			tags[string(tag.appendTo(nil))] = tag
		}
	}
	return tags
}()

var textKinds = map[string]Kind{"B": RIB, "A": Announce, "W": Withdraw, "STATE": StateChange}

// textState is the state of reading bgpdump -m text.
type textState struct {
	line     int
	endsInCR bool // lines end in a bare carriage return
	skipping bool // the rest of a line that is too long
	fields   []string
	attrs    bgp.Attrs
	path     []byte
}

// decodeLines decodes the whole lines in data.
func (r *Reader) decodeLines(data []byte, atEnd bool) (used int) {
	if r.text.endsInCR {
		data = bytes.ReplaceAll(data, []byte("\r"), []byte("\n"))
	}
	used = bytes.LastIndexByte(data, '\n') + 1
	if atEnd && !r.in.isBroken() || len(data)-used > maxLineLen {
		used = len(data)
	}
	for line := range strings.Lines(string(data[:used])) {
		if !r.text.skipping {
			r.text.line++
			if err := r.decodeLine(line); err != nil {
				r.lose(BadLine, "%w", err)
			}
		}
		r.text.skipping = !strings.HasSuffix(line, "\n")
		r.offset += int64(len(line))
	}
	return used
}

var (
	errLongLine  = errors.New("the line is longer than 1 MiB")
	errFewFields = errors.New("the line has too few fields")
	errMoreField = errors.New("the line has too many fields")
)

func (r *Reader) decodeLine(line string) error {
	if len(line) > maxLineLen {
		return errLongLine
	}
	line = strings.TrimSpace(strings.TrimPrefix(line, byteOrderMark))
	if line == "" || line[0] == '#' {
		return nil
	}
	f := r.text.fields[:0]
	for field := range strings.SplitSeq(line, "|") {
		f = append(f, field)
	}
	r.text.fields = f
	tag, known := textTags[f[0]]
	if !known {
		return badField("a record type such as BGP4MP or TABLE_DUMP2", f[0])
	}
	if f = f[1:]; len(f) > 2 && textKinds[f[2]] != 0 { // bgpdump -p adds a record number
		f = f[1:]
	}
	if len(f) < 5 {
		return errFewFields
	}
	r.next = Event{source: tag.source, Local: tag.local, decoded: &r.out.decoded}
	if err := parseLineStart(&r.next, f); err != nil {
		return err
	}
	if r.next.Kind == StateChange {
		return r.decodeStateFields(f[4:])
	}
	if _, endsInOrigin := textOrigins[f[len(f)-1]]; endsInOrigin && isDate(f[0]) {
		f = append(f, attr.NoNextHop, "0", "0", "", "NAG", "", "")
	}
	return r.decodeRouteFields(f[4:], tag.addPath)
}

func badField(want, got string) error { return fmt.Errorf("%.60q is not %s", got, want) }

// parseLineStart reads time|kind|peer address|peer AS.
func parseLineStart(e *Event, f []string) (err error) {
	if e.Time, err = parseTime(f[0]); err != nil {
		return err
	}
	if e.Kind = textKinds[f[1]]; e.Kind == 0 {
		return badField("A, W, B or STATE", f[1])
	}
	if e.Peer.Addr, err = parseAddr(f[2]); err != nil {
		return err
	}
	e.Peer.ASN, err = bgp.ParseASN(f[3])
	return err
}

// isDate tells the time of bgpdump -M, whose lines end after the ORIGIN attribute.
func isDate(s string) bool { return strings.Contains(s, "/") }

func parseTime(s string) (time.Time, error) {
	if isDate(s) {
		t, err := time.Parse("01/02/06 15:04:05", s)
		if err != nil || t.Unix() < 0 {
			return t, badField("a time as bgpdump -M writes it", s)
		}
		return t, nil
	}
	whole, fraction, hasFraction := strings.Cut(s, ".")
	seconds, err := strconv.ParseUint(whole, 10, 32)
	var micros uint64
	if err == nil && hasFraction {
		micros, err = strconv.ParseUint((fraction + "000000")[:6], 10, 32)
	}
	if err != nil || strings.Trim(fraction, "0123456789") != "" {
		return time.Time{}, badField("a time in Unix seconds", s)
	}
	return time.Unix(int64(seconds), int64(micros)*1000).UTC(), nil
}

func parseAddr(s string) (netip.Addr, error) {
	address, err := netip.ParseAddr(s)
	if err != nil || address.Zone() != "" {
		return netip.Addr{}, badField("an IP address", s)
	}
	return address, nil
}

func parseNumber(s string, bits int) (uint32, error) {
	n, err := strconv.ParseUint(s, 10, bits)
	if err != nil {
		return 0, badField("a number in range", s)
	}
	return uint32(n), nil
}

func (r *Reader) decodeStateFields(f []string) error {
	if len(f) < 2 {
		return errFewFields
	}
	from, errFrom := parseNumber(f[0], 16)
	to, errTo := parseNumber(f[1], 16)
	if err := cmp.Or(errFrom, errTo, checkEnd(f[2:])); err != nil {
		return err
	}
	r.next.OldState, r.next.NewState = State(from), State(to)
	r.emit()
	return nil
}

// checkEnd refuses what follows the last field, such as another line that has run into this one.
func checkEnd(f []string) error {
	if len(f) > 1 || len(f) == 1 && f[0] != "" {
		return errMoreField
	}
	return nil
}

func (r *Reader) decodeRouteFields(f []string, addPath bool) error {
	prefix, err := netip.ParsePrefix(f[0])
	if err != nil {
		return badField("a prefix", f[0])
	}
	if r.next.Prefix, f = prefix.Masked(), f[1:]; !r.keeps(r.next.Prefix) {
		r.routes++
		return nil
	}
	if addPath {
		if len(f) == 0 {
			return errFewFields
		}
		id, err := parseNumber(f[0], 32)
		if err != nil {
			return err
		}
		r.next.PathID, f = bgp.Some(id), f[1:]
	}
	if r.next.Kind == Withdraw {
		err = checkEnd(f)
	} else if err = r.text.parseAttrs(f, r.next.source); err == nil {
		r.parser.Arena, r.next.attrs = attr.Encode(r.parser.Arena, &r.text.attrs)
	}
	if err == nil {
		r.routes++
		r.emit()
	}
	return err
}
