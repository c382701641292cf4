package attr

import (
	"errors"

	"github.com/bgpscope/bgpscope/bgp"
)

// Errors that make a route unusable (RFC 7606: treat as withdraw).
var (
	ErrOverrun = errors.New("an attribute is longer than the room it has")
	ErrPath    = errors.New("the AS path is malformed")
)

// Quirks is the faults that a Parser got round.
type Quirks struct {
	Repeated   bool // an attribute came twice, and the first won (RFC 7606 section 3)
	Discarded  bool // an attribute of an impossible length was left out
	OtherWidth bool // the path was valid only with ASNs of the width that its record denies
}

// Parser brings attributes to normal form.
type Parser struct {
	// Arena is where blocks are built. They stay valid until its owner empties it.
	Arena []byte

	found
	widened, merged []byte
}

// found is what the last call of Parse met.
type found struct {
	Quirks                  Quirks
	NextHop, Reach, Unreach []byte // values; nil where absent

	path, path4, aggregator, aggregator4 []byte

	block      Block // all but the next hop, which depends on the prefix
	start, end int   // of block in the arena
}

// Parse reads attributes whose ASNs are said to be two bytes wide or four.
// After an error, Unreach is still set if it came before the fault.
func (p *Parser) Parse(wire []byte, twoByte bool) error {
	p.found = found{}
	p.start = len(p.Arena)
	var seen codeSet
	for at := 0; at < len(wire); {
		start, end := bounds(wire, at)
		if end > len(wire) {
			return ErrOverrun
		}
		if code := Code(wire[at+1]); seen.add(code) {
			p.take(code, wire[at:end], wire[start:end])
		} else {
			p.Quirks.Repeated = true
		}
		at = end
	}
	p.addAggregator(twoByte)
	err := p.addPath(twoByte)
	p.end = len(p.Arena)
	return err
}

// take copies an attribute that needs no change, and sets the others aside.
func (p *Parser) take(code Code, whole, value []byte) {
	switch {
	case code == ASPath:
		p.path = value
	case code == Aggregator && (len(value) == narrow+4 || len(value) == wide+4):
		p.aggregator = value
	case !code.allows(len(value)):
		p.Quirks.Discarded = true
	case code == NextHop:
		p.NextHop = value
	case code == MPReach:
		p.Reach = value
	case code == MPUnreach:
		p.Unreach = value
	case code == AS4Path:
		p.path4 = value
	case code == AS4Aggregator:
		p.aggregator4 = value
	default:
		p.Arena = append(p.Arena, whole...)
		p.markLast(code, len(value))
	}
}

func (p *Parser) markLast(code Code, n int) {
	end := len(p.Arena) - p.start
	p.block.mark(code, end-n, end)
}

// addAggregator goes by the attribute's length, since OpenBGPD writes eight bytes in two-byte records.
func (p *Parser) addAggregator(twoByte bool) {
	if p.aggregator == nil {
		return
	}
	var value [wide + 4]byte
	copy(value[len(value)-len(p.aggregator):], p.aggregator)
	if twoByte && len(p.aggregator4) == len(value) { // RFC 6793 section 4.2.3
		if bgp.ASN(uint32At(value[:])) == bgp.ASTrans {
			copy(value[:], p.aggregator4)
		} else {
			p.path4 = nil // a two-byte speaker aggregated after AS4_PATH was written
		}
	}
	p.Arena = New(Aggregator, value[:]).AppendTo(p.Arena)
}

// addPath trusts the record's width first, because some paths are valid at both.
func (p *Parser) addPath(twoByte bool) error {
	path := p.path
	switch {
	case path == nil:
		return nil
	case !twoByte && pathFits(path, wide):
	case pathFits(path, narrow):
		p.Quirks.OtherWidth = !twoByte
		path = p.widen(path)
	case pathFits(path, wide):
		p.Quirks.OtherWidth = true
	default:
		return ErrPath
	}
	if len(path) > MaxLen {
		return ErrPath
	}
	p.Arena = New(ASPath, path).AppendTo(p.Arena)
	p.markLast(ASPath, len(path))
	return nil
}

func (p *Parser) widen(value []byte) []byte {
	p.widened = appendWidened(p.widened[:0], value)
	if p.path4 == nil {
		return p.widened
	}
	path4, err := bgp.PathFromWire(p.path4)
	if err != nil { // RFC 6793 section 6
		p.Quirks.Discarded = true
		return p.widened
	}
	path, _ := bgp.PathFromWire(p.widened)
	p.merged = appendMerged(p.merged[:0], path, path4)
	return p.merged
}

// EntryNextHop returns the next hop of what was parsed, if that was a RIB entry.
func (p *Parser) EntryNextHop() []byte {
	if isShortReach(p.Reach) && isNextHop(p.Reach[1:]) {
		return p.Reach[1:]
	}
	if reach, ok := ParseReach(p.Reach); ok && isNextHop(reach.NextHop) {
		return reach.NextHop
	}
	return p.NextHop
}

// Block returns what was parsed, with that next hop. One UPDATE can need two.
func (p *Parser) Block(nextHop []byte) Block {
	start := p.start
	if len(p.Arena) != p.end {
		start = len(p.Arena)
		p.Arena = append(p.Arena, p.Arena[p.start:p.end]...)
	}
	p.Arena = appendNextHop(p.Arena, nextHop)
	block := p.block
	block.Wire = p.Arena[start:]
	return block
}

func appendNextHop(b, hop []byte) []byte {
	switch len(hop) {
	case 4:
		return append(b, transitive, byte(NextHop), 4, hop[0], hop[1], hop[2], hop[3])
	case 16, 32:
		return append(append(b, optional, byte(MPReach), byte(1+len(hop)), byte(len(hop))), hop...)
	}
	return b
}
