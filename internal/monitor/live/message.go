package live

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/netip"
	"strconv"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/archive"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// A message is the data of a ris_message.
type message struct {
	Timestamp float64     `json:"timestamp"`
	PeerAddr  netip.Addr  `json:"peer"`
	PeerASN   json.Number `json:"peer_asn"` // a string, as a rule
	Host      string      `json:"host"`     // the collector: rrc00, or rrc00.ripe.net
	Type      string      `json:"type"`
	State     string      `json:"state"`
	Raw       string      `json:"raw"` // the BGP message, in hexadecimal

	time      time.Time
	collector string
	peer      bgp.Peer
	data      json.RawMessage // all of it, in case Raw is of no use
}

// parseFrame returns the message in a frame, or nil if the frame only serves the protocol.
// It passes the type of a subscription that the frame acknowledges to acknowledged.
func parseFrame(frame []byte, acknowledged func(messageType string)) (*message, error) {
	var envelope struct {
		Type string          `json:"type"`
		Data json.RawMessage `json:"data"`
	}
	if err := json.Unmarshal(frame, &envelope); err != nil {
		return nil, fmt.Errorf("it is not RIS Live's JSON: %s", textfile.Quote(string(frame)))
	}
	switch envelope.Type {
	case "ris_message":
		return parseMessage(envelope.Data)
	case "ris_subscribe_ok":
		var receipt struct{ Subscription struct{ Type string } }
		_ = json.Unmarshal(envelope.Data, &receipt) // it counts without a type too
		acknowledged(receipt.Subscription.Type)
	case "ris_error":
		return nil, fmt.Errorf("the server reports an error: %.300s", envelope.Data)
	}
	return nil, nil
}

// unreadableField cuts the cause short, since it may quote a field of any length.
func unreadableField(cause error) error {
	return fmt.Errorf("a field cannot be read: %.200s", cause.Error())
}

func parseMessage(data json.RawMessage) (*message, error) {
	m := &message{data: data}
	if err := json.Unmarshal(data, m); err != nil {
		return nil, unreadableField(err)
	}
	asn, err := strconv.ParseUint(string(m.PeerASN), 10, 32)
	if err != nil || !m.PeerAddr.IsValid() {
		return nil, errors.New("it names no peer")
	}
	m.peer = bgp.Peer{Addr: m.PeerAddr.Unmap().WithZone(""), ASN: bgp.ASN(asn)}
	if c, err := archive.ParseCollector(strings.TrimSuffix(m.Host, ".ripe.net")); err == nil {
		m.collector = string(c)
	}
	return m, nil
}

// The detector's clock never goes back, so one time in the future would make every later event late.
const (
	maxClockSkew = 5 * time.Minute
	maxLag       = 24 * time.Hour // behind the newest message
	year2000     = 946684800
)

// A calendar decides which timestamps to believe.
type calendar struct{ newest time.Time }

// date sets a message's time, which is never after now.
func (c *calendar) date(m *message, now time.Time) error {
	switch {
	case m.Timestamp > float64(now.Add(maxClockSkew).Unix()):
		return fmt.Errorf("its timestamp %.12g is in the future; if all are, set this machine's clock", m.Timestamp)
	case m.Timestamp < float64(max(year2000, c.newest.Add(-maxLag).Unix())):
		return fmt.Errorf("its timestamp %.12g is far in the past", m.Timestamp)
	}
	m.time = time.Unix(min(int64(m.Timestamp), now.Unix()), 0).UTC()
	if m.time.After(c.newest) {
		c.newest = m.time
	}
	return nil
}
