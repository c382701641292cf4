package live

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/mrt"
)

// A decoder turns messages into events. The zero decoder is ready for use.
type decoder struct {
	record []byte
	batch  mrt.Batch
}

// decode passes a message's events to observe, which must not keep them.
func (d *decoder) decode(m *message, observe func(*mrt.Event)) error {
	switch m.Type {
	case "UPDATE":
		// Only the raw message has every attribute, such as OTC.
		if d.decodeRaw(m, observe) {
			return nil
		}
		return decodeFields(m, observe)
	case stateType, formerStateType:
		e := mrt.Event{Kind: mrt.StateChange, Time: m.time, Collector: m.collector, Peer: m.peer}
		switch strings.ToLower(m.State) {
		case "connected", "up":
			e.OldState, e.NewState = mrt.OpenConfirm, mrt.Established
		case "down":
			e.OldState, e.NewState = mrt.Established, mrt.Idle
		default:
			return fmt.Errorf("the peer's state %.20q is unknown", m.State)
		}
		observe(&e)
	}
	return nil
}

// decodeRaw reads the raw message as an archive's would be read, and reports whether it was sound.
func (d *decoder) decodeRaw(m *message, observe func(*mrt.Event)) bool {
	raw, err := hex.DecodeString(m.Raw)
	if err != nil || len(raw) == 0 {
		return false
	}
	d.record = appendRecord(d.record[:0], m, raw)
	for reader := mrt.NewReader(bytes.NewReader(d.record)); reader.ReadBatch(&d.batch) == nil; {
		if len(d.batch.Damage) > 0 {
			return false
		}
		for i := range d.batch.Events {
			d.batch.Events[i].Collector = m.collector
			observe(&d.batch.Events[i])
		}
	}
	return true
}

// appendRecord wraps a BGP message in a BGP4MP_MESSAGE_AS4 record (RFC 6396 section 4.4.3).
func appendRecord(b []byte, m *message, raw []byte) []byte {
	const typeAndSubtype, sessionLen = 16<<16 | 4, 12
	address, family := m.peer.Addr.AsSlice(), uint32(1)
	if m.peer.Addr.Is6() {
		family = 2
	}
	length := uint32(sessionLen + 2*len(address) + len(raw))
	for _, word := range []uint32{uint32(m.time.Unix()), typeAndSubtype, length, uint32(m.peer.ASN), 0, family} {
		b = binary.BigEndian.AppendUint32(b, word)
	}
	b = append(b, address...)
	b = append(b, make([]byte, len(address))...)
	return append(b, raw...)
}

// update is RIS Live's own reading of an UPDATE, as far as the detectors use it.
type update struct {
	Path          []json.RawMessage `json:"path"`
	Communities   [][2]uint16       `json:"community"`
	Withdrawals   []string          `json:"withdrawals"`
	Announcements []struct {
		Prefixes []string `json:"prefixes"`
	} `json:"announcements"`
}

// decodeFields observes all of a message's routes or, if a field is malformed, none.
func decodeFields(m *message, observe func(*mrt.Event)) error {
	var u update
	if err := json.Unmarshal(m.data, &u); err != nil {
		return unreadableField(err)
	}
	var texts []string
	for _, announcement := range u.Announcements {
		texts = append(texts, announcement.Prefixes...)
	}
	withdrawn, withdrawnErr := parsePrefixes(u.Withdrawals)
	announced, announcedErr := parsePrefixes(texts)
	attrs, attrsErr := u.attrs()
	if err := errors.Join(withdrawnErr, announcedErr, attrsErr); err != nil {
		return err
	}
	e := mrt.Event{Kind: mrt.Withdraw, Time: m.time, Collector: m.collector, Peer: m.peer}
	for _, e.Prefix = range withdrawn {
		observe(&e)
	}
	e.Kind = mrt.Announce
	e.SetAttrs(&attrs)
	for _, e.Prefix = range announced {
		observe(&e)
	}
	return nil
}

func (u *update) attrs() (attrs bgp.Attrs, err error) {
	const maxHops = 4096 / 2 // all that a BGP message could hold
	if len(u.Path) > maxHops || u.Path == nil && len(u.Announcements) > 0 {
		return attrs, errors.New("its path is missing or impossibly long")
	}
	for _, hop := range slices.Backward(u.Path) {
		kind, list := bgp.Sequence, "["+string(hop)+"]"
		if hop[0] == '[' {
			kind, list = bgp.Set, string(hop)
		}
		var numbers []uint32
		if json.Unmarshal([]byte(list), &numbers) != nil || strings.Contains(list, "null") {
			return attrs, fmt.Errorf("its path holds %.40s, which is no ASN", hop)
		}
		asns := make([]bgp.ASN, len(numbers))
		for i, n := range numbers {
			asns[i] = bgp.ASN(n)
		}
		attrs.Path = attrs.Path.Prepend(kind, asns...)
	}
	for _, c := range u.Communities {
		attrs.Communities = append(attrs.Communities, bgp.Community(c[0])<<16|bgp.Community(c[1]))
	}
	return attrs, nil
}

func parsePrefixes(texts []string) (prefixes []netip.Prefix, err error) {
	for _, text := range texts {
		if text == "eor" { // End-of-RIB
			continue
		}
		prefix, err := netip.ParsePrefix(text)
		if err != nil {
			return nil, fmt.Errorf("%.50q is no prefix", text)
		}
		prefixes = append(prefixes, prefix.Masked())
	}
	return prefixes, nil
}
