package mrt

import (
	"errors"
	"net/netip"
	"strconv"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/wire/attr"
)

// Kind is what an Event tells.
type Kind uint8

// The kinds of event.
const (
	RIB         Kind = iota + 1 // a route in a table dump
	Announce                    // a route in an UPDATE
	Withdraw                    // a prefix withdrawn by an UPDATE
	StateChange                 // a session moved from OldState to NewState
	PeerTable                   // a TABLE_DUMP_V2 snapshot starts; see [Event.Peers]
	Message                     // a BGP message, if [Reader.Messages] asks for them
	Record                      // an MRT record, if [Reader.Records] asks for them
)

var kindNames = []string{RIB: "rib", Announce: "announce", Withdraw: "withdraw", StateChange: "state", PeerTable: "peer-table", Message: "message", Record: "record"}

func (k Kind) String() string { return nameOf(kindNames, int(k)) }

// State is a state of a BGP session, numbered as in RFC 6396 section 4.4.1.
// Other numbers occur: Quagga writes 7 and 8 while it clears a session.
type State uint16

// The states of RFC 4271 section 8.2.2.
const (
	Idle State = iota + 1
	Connect
	Active
	OpenSent
	OpenConfirm
	Established
)

var stateNames = []string{Idle: "Idle", "Connect", "Active", "OpenSent", "OpenConfirm", "Established", "Clearing", "Deleted"}

func (s State) String() string { return nameOf(stateNames, int(s)) }

// MessageType is the type of a BGP message.
type MessageType uint8

// The types of RFC 4271 section 4.1 and RFC 2918.
const (
	Open MessageType = iota + 1
	Update
	Notification
	Keepalive
	RouteRefresh
)

var messageNames = []string{Open: "OPEN", "UPDATE", "NOTIFICATION", "KEEPALIVE", "ROUTE-REFRESH"}

func (t MessageType) String() string { return nameOf(messageNames, int(t)) }

func nameOf(names []string, n int) string {
	if n > 0 && n < len(names) {
		return names[n]
	}
	return strconv.Itoa(n)
}

// Event is one thing that a file tells. One from a [Reader], and all that its
// methods return, is valid only until the next is used. To make one by hand,
// fill the fields and call [Event.SetAttrs].
type Event struct {
	Kind               Kind
	Multicast          bool // the route is for multicast checks only, and forwards nothing
	Local              bool // the collector sent this to Peer, so it is no route of Peer's
	Best               bool // the router chose this route; only its own table tells
	OldState, NewState State
	PathID             bgp.Optional[uint32] // present on ADD-PATH sessions
	Time               time.Time            // in UTC; of a RIB entry, when it was dumped
	Collector          string               // that has the session with Peer, if the caller knows: no file names it
	VRF                string               // outside the default one; only a router's own table or BMP stream tells
	Peer               bgp.Peer
	RouterID           netip.Addr // the peer's BGP identifier; only TABLE_DUMP_V2 has it
	Prefix             netip.Prefix

	source      recordType // zero in an event made by hand
	messageType MessageType
	originated  uint32     // when the collector learned a RIB entry
	attrs       attr.Block // of a Message or a Record, Wire is its bytes
	session     *session
	decoded     *bgp.Attrs // shared by the events of a batch
}

// HasRoute reports whether e is a RIB entry or an announcement, which have attributes.
func (e *Event) HasRoute() bool { return e.Kind == RIB || e.Kind == Announce }

// SessionDown reports whether e ends a session, and with it the peer's routes.
func (e *Event) SessionDown() bool {
	return e.Kind == StateChange && e.OldState == Established && e.NewState != Established
}

// Path returns the AS path without decoding the other attributes.
func (e *Event) Path() bgp.Path { return e.attrs.Path() }

// OTC returns the Only to Customer attribute without decoding the others.
func (e *Event) OTC() bgp.Optional[bgp.ASN] { return e.attrs.OTC() }

// HasCommunity reports whether the route carries c, without decoding the other attributes.
func (e *Event) HasCommunity(c bgp.Community) bool { return e.attrs.HasCommunity(c) }

// Attrs decodes the attributes, anew at each call and into the same memory. Clone them to keep them.
func (e *Event) Attrs() *bgp.Attrs {
	if e.decoded == nil {
		e.decoded = new(bgp.Attrs)
	}
	e.block().Decode(e.decoded)
	return e.decoded
}

func (e *Event) block() *attr.Block {
	if e.Kind >= Message {
		return new(attr.Block)
	}
	return &e.attrs
}

// WireAttrs returns a view of the attributes in the order and with the flags that the file
// gave them, but with four-byte ASNs, and MP_REACH_NLRI cut down to its next hop as in a RIB entry.
func (e *Event) WireAttrs() []byte { return e.block().Wire }

// Originated returns when the collector learned a RIB entry, if the file tells.
func (e *Event) Originated() (time.Time, bool) {
	return time.Unix(int64(e.originated), 0).UTC(), e.originated != 0
}

// SetOriginated sets what [Event.Originated] returns. A time outside 1970 to 2106 stands for none.
func (e *Event) SetOriginated(t time.Time) {
	if e.originated = uint32(t.Unix()); int64(e.originated) != t.Unix() {
		e.originated = 0
	}
}

// Route returns the route as a view of e. Clone it to keep it.
func (e *Event) Route() bgp.Route {
	return bgp.Route{Prefix: e.Prefix, Peer: e.Peer, PathID: e.PathID, RouterID: e.RouterID, Attrs: *e.Attrs()}
}

// SetAttrs gives e a copy of a. A path or list is cut to the 65,535 bytes that BGP can carry.
func (e *Event) SetAttrs(a *bgp.Attrs) { _, e.attrs = attr.Encode(nil, a) }

// AppendAttrs appends the attributes in a compact, self-contained form that
// [DecodeAttrs] reads. Equal attributes give equal bytes, from a RIB entry or
// an UPDATE, so the bytes can serve as a key.
func (e *Event) AppendAttrs(b []byte) []byte { return e.block().AppendCanonical(b) }

var errNotAttrs = errors.New("mrt: these bytes do not come from Event.AppendAttrs")

// DecodeAttrs reads what [Event.AppendAttrs] wrote. It reuses a's lists, and a.Path is a view of b.
func DecodeAttrs(b []byte, a *bgp.Attrs) error {
	var block attr.Block
	if !block.View(b) {
		return errNotAttrs
	}
	block.Decode(a)
	return nil
}

// ViewAttrs gives e the attributes that [Event.AppendAttrs] wrote, as a view of b.
func (e *Event) ViewAttrs(b []byte) error {
	if !e.attrs.View(b) {
		e.attrs = attr.Block{}
		return errNotAttrs
	}
	return nil
}

// Peers returns the peers that a PeerTable event lists. Some may have no route in the snapshot.
func (e *Event) Peers() []bgp.Peer {
	if e.Kind != PeerTable || e.session == nil {
		return nil
	}
	peers := make([]bgp.Peer, len(e.session.members))
	for i, member := range e.session.members {
		peers[i] = member.peer
	}
	return peers
}

// Message returns the type of a Message event's message, and what follows its header.
func (e *Event) Message() (MessageType, []byte) {
	if e.Kind != Message {
		return 0, nil
	}
	return e.messageType, e.attrs.Wire
}

// SetMessage makes e a Message event, with a view of what follows the message's header.
func (e *Event) SetMessage(typ MessageType, body []byte) {
	e.Kind, e.messageType, e.attrs = Message, typ, attr.Block{Wire: body}
}

// RecordType returns the type of e's MRT record (RFC 6396 section 4), which names its line in bgpdump's text, or 0 if it had none.
func (e *Event) RecordType() uint16 { return uint16(e.source) }

// SetRecordType sets what [Event.RecordType] returns. A type that holds no routes stands for none.
func (e *Event) SetRecordType(typ uint16) {
	if e.source = recordType(typ); !(header{typ: e.source}).isBGP() {
		e.source = 0
	}
}

// Record returns a view of a Record event's record, with its header.
func (e *Event) Record() []byte {
	if e.Kind != Record {
		return nil
	}
	return e.attrs.Wire
}

// EndOfRIB reports whether e is the Message with which a peer ends its first
// full table: an UPDATE that is empty, or withdraws nothing of a family (RFC 4724 section 2).
func (e *Event) EndOfRIB() bool {
	typ, body := e.Message()
	withdrawn, rest, _ := cutBlock(body)
	attrs, announced, whole := cutBlock(rest)
	if typ != Update || !whole || len(withdrawn)+len(announced) > 0 {
		return false
	}
	for a := range attr.All(attrs) {
		if a.Code != attr.MPUnreach || len(a.Value) != 3 {
			return false
		}
	}
	return true
}
