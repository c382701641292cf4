package attr

import (
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/ascii"
)

// NoNextHop is what bgpdump prints for a route without a next hop.
const NoNextHop = "255.255.255.255"

// AppendText appends the attributes as the fields that end a line of bgpdump -m:
//
//	path|origin|next hop|local pref|MED|communities|AG or NAG|aggregator|
//
// It prints straight from the wire, in a third of the time that decoding first would take.
func (b *Block) AppendText(text []byte) []byte {
	var (
		origin          = "|INCOMPLETE|"
		atomic          = "|NAG|"
		hop, aggregator []byte
		localPref, med  uint32
	)
	for a := range All(b.Wire) {
		switch a.Code {
		case Origin:
			origin = [...]string{"|IGP|", "|EGP|", "|INCOMPLETE|"}[min(a.Value[0], 2)]
		case NextHop:
			if hop == nil {
				hop = a.Value
			}
		case MPReach:
			hop = a.Value[1:]
		case MED:
			med = uint32At(a.Value)
		case LocalPref:
			localPref = uint32At(a.Value)
		case AtomicAggregate:
			atomic = "|AG|"
		case Aggregator:
			aggregator = a.Value
		}
	}
	text = appendHopText(append(b.appendPathText(text), origin...), hop)
	text = ascii.AppendUint(append(text, '|'), localPref)
	text = ascii.AppendUint(append(text, '|'), med)
	text = append(b.appendCommunitiesText(append(text, '|')), atomic...)
	if aggregator != nil {
		text = ascii.AppendIPv4(append(ascii.AppendUint(text, uint32At(aggregator)), ' '), [4]byte(aggregator[4:]))
	}
	return append(text, '|')
}

func (b *Block) appendPathText(text []byte) []byte {
	path := b.Wire[b.pathAt:][:b.pathLen]
	if len(path) <= 2 || bgp.SegmentKind(path[0]) != bgp.Sequence || len(path) != 2+wide*int(path[1]) {
		return b.Path().AppendTo(text)
	}
	for path = path[2:]; len(path) >= wide; path = path[wide:] {
		text = append(ascii.AppendUint(text, uint32At(path)), ' ')
	}
	return text[:len(text)-1]
}

func appendHopText(text, hop []byte) []byte {
	switch len(hop) {
	case 0:
		return append(text, NoNextHop...)
	case 4:
		return ascii.AppendIPv4(text, [4]byte(hop))
	}
	return ascii.AppendIPv6(text, [16]byte(hop))
}

func (b *Block) appendCommunitiesText(text []byte) []byte {
	if b.communitiesLen == 0 {
		return text
	}
	for list := b.Wire[b.communitiesAt:][:b.communitiesLen]; len(list) >= 4; list = list[4:] {
		if c := uint32At(list); c < uint32(bgp.NoExport) {
			text = ascii.AppendUint(append(ascii.AppendUint(text, c>>16), ':'), c&0xFFFF)
		} else {
			text = bgp.Community(c).AppendTo(text)
		}
		text = append(text, ' ')
	}
	return text[:len(text)-1]
}
