package mrt

import (
	"errors"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/wire/attr"
	"github.com/bgpscope/bgpscope/internal/wire/nlri"
)

// The subtypes of BGP4MP (RFC 6396 section 4.4 and appendix B.2.6, RFC 8050 section 3).
const (
	stateChange = iota
	message
	entry
	snapshot
	messageAS4
	stateChangeAS4
	messageLocal
	messageAS4Local
	messageAddPath
	messageAS4AddPath
	messageLocalAddPath
	messageAS4LocalAddPath
)

// encoding is what a subtype says about the message in its record.
type encoding struct{ twoByte, local, addPath bool }

var encodings = [...]encoding{
	stateChange:            {twoByte: true},
	message:                {twoByte: true},
	entry:                  {twoByte: true},
	messageLocal:           {twoByte: true, local: true},
	messageAS4Local:        {local: true},
	messageAddPath:         {twoByte: true, addPath: true},
	messageAS4AddPath:      {addPath: true},
	messageLocalAddPath:    {twoByte: true, local: true, addPath: true},
	messageAS4LocalAddPath: {local: true, addPath: true},
}

// A BGP message starts with a marker, its length and its type (RFC 4271 section 4.1).
const (
	markerLen        = 16
	messageHeaderLen = markerLen + 3
	maxMessageLen    = 0xFFFF // RFC 8654
)

var (
	errPeerFamily    = errors.New("has a peer that is neither IPv4 nor IPv6")
	errMessageLength = errors.New("has a BGP message of an impossible length")
)

func (r *Reader) decodeBGP4MPET(subtype uint16, body []byte) error {
	if len(body) < 4 {
		return errShort
	}
	r.next.Time = r.next.Time.Add(time.Duration(uint32At(body)) * time.Microsecond)
	return r.decodeBGP4MP(subtype, body[4:])
}

func (r *Reader) decodeBGP4MP(subtype uint16, body []byte) error {
	switch {
	case int(subtype) >= len(encodings):
		return errSubtype
	case subtype == snapshot: // only names a file
		return nil
	case subtype == stateChange && len(body) == 8:
		return r.decodeStates(r.cutBareSession(body))
	case subtype == message && len(body) >= 4+markerLen && string(body[4:4+markerLen]) == marker:
		return r.decodeMessages(r.cutBareSession(body), encodings[message])
	}
	enc := encodings[subtype]
	rest, err := r.cutSession(body, enc.twoByte)
	switch {
	case err != nil:
		return err
	case subtype == stateChange || subtype == stateChangeAS4:
		return r.decodeStates(rest)
	case subtype == entry:
		return r.decodeEntry(rest)
	}
	r.next.Local = enc.local
	return r.decodeMessages(rest, enc)
}

// cutSession reads the two ends of the session. Their family says nothing about that of the routes.
func (r *Reader) cutSession(body []byte, twoByte bool) (rest []byte, err error) {
	asLen := 4
	if twoByte {
		asLen = 2
	}
	fixed := 2*asLen + 4
	if len(body) < fixed {
		return nil, errShort
	}
	addrLen := nlri.Family(uint16At(body[fixed-2:])).AddrLen()
	end := fixed + 2*addrLen
	switch {
	case addrLen == 0:
		return nil, errPeerFamily
	case len(body) < end:
		return nil, errShort
	}
	r.setSession(r.sessions.find(body[:end], asLen, addrLen))
	return body[end:], nil
}

// cutBareSession reads the two ASNs that are all that Zebra wrote of a peer it had not yet identified.
func (r *Reader) cutBareSession(body []byte) (rest []byte) {
	var noAddress [4]byte
	r.setSession(r.sessions.findOld(body[:2], noAddress[:], body[2:4], nil))
	return body[4:]
}

func (r *Reader) setSession(s *session) { r.next.Peer, r.next.session = s.peer, s }

func (r *Reader) decodeStates(b []byte) error {
	if len(b) < 4 {
		return errShort
	}
	e := r.emit()
	e.Kind, e.OldState, e.NewState = StateChange, State(uint16At(b)), State(uint16At(b[2:]))
	return nil
}

// decodeMessages reads a record's message, and any that a writer has put after it.
func (r *Reader) decodeMessages(b []byte, enc encoding) error {
	for {
		if len(b) < messageHeaderLen {
			return errShort
		}
		length := int(uint16At(b[markerLen:]))
		if length < messageHeaderLen {
			return errMessageLength
		}
		end := min(length, len(b))
		r.decodeMessage(MessageType(b[markerLen+2]), b[messageHeaderLen:end], enc, length-end)
		if b = b[end:]; len(b) == 0 {
			return nil
		}
		if len(b) < markerLen || len(b) > maxMessageLen || string(b[:markerLen]) != marker {
			return errMessageLength
		}
	}
}

const marker = "\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF"

// decodeMessage reads a message's body, of which the last bytes may be missing.
func (r *Reader) decodeMessage(typ MessageType, body []byte, enc encoding, missing int) {
	if r.Messages {
		e := r.emit()
		e.Kind, e.messageType = Message, typ
		e.PathID, e.Multicast, e.attrs = bgp.Optional[uint32]{}, false, attr.Block{Wire: body}
	}
	if typ == Update {
		r.decodeUpdate(body, enc, missing)
	}
}
