//go:build linux

package birdproof

import (
	"io"
	"net"
	"net/netip"
	"testing"

	gobgp "github.com/osrg/gobgp/v3/pkg/packet/bgp"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/routerlab"
)

// A speaker plays a neighbour: it announces and withdraws, and heeds nothing.
type speaker struct {
	t    *testing.T
	conn net.Conn
}

func connect(t *testing.T, n *neighbor) speaker {
	dialer := net.Dialer{LocalAddr: net.TCPAddrFromAddrPort(netip.AddrPortFrom(n.Addr, 0))}
	conn, err := dialer.DialContext(t.Context(), "tcp", netip.AddrPortFrom(n.router.id, gobgp.BGP_PORT).String())
	routerlab.Check(t, err)
	t.Cleanup(func() { conn.Close() })
	go func() { _, _ = io.Copy(io.Discard, conn) }() // until it is closed

	s := speaker{t, conn}
	s.send(gobgp.NewBGPOpenMessage(uint16(n.ASN), 0, n.id.String(), []gobgp.OptionParameterInterface{
		gobgp.NewOptionParameterCapability([]gobgp.ParameterCapabilityInterface{
			gobgp.NewCapMultiProtocol(gobgp.RF_IPv4_UC), gobgp.NewCapFourOctetASNumber(uint32(n.ASN)),
		}),
	}))
	s.send(gobgp.NewBGPKeepAliveMessage())
	return s
}

func (s speaker) send(message *gobgp.BGPMessage) {
	wire, err := message.Serialize()
	routerlab.Check(s.t, err)
	_, err = s.conn.Write(wire)
	routerlab.Check(s.t, err)
}

func (s speaker) announce(route bgp.Route) {
	attrs := []gobgp.PathAttributeInterface{
		gobgp.NewPathAttributeOrigin(uint8(route.Origin - bgp.OriginIGP)),
		gobgp.NewPathAttributeUnknown(gobgp.BGP_ATTR_FLAG_TRANSITIVE, gobgp.BGP_ATTR_TYPE_AS_PATH, route.Path.Wire()),
		gobgp.NewPathAttributeNextHop(route.NextHop.String()),
	}
	if med, ok := route.MED.Get(); ok {
		attrs = append(attrs, gobgp.NewPathAttributeMultiExitDisc(med))
	}
	s.send(gobgp.NewBGPUpdateMessage(nil, append(attrs, communityAttrs(route)...), nlri(route.Prefix)))
}

func communityAttrs(route bgp.Route) (attrs []gobgp.PathAttributeInterface) {
	standard, large := gobgp.NewPathAttributeCommunities(nil), gobgp.NewPathAttributeLargeCommunities(nil)
	for _, c := range route.Communities {
		standard.Value = append(standard.Value, uint32(c))
	}
	for _, c := range route.LargeCommunities {
		large.Values = append(large.Values, gobgp.NewLargeCommunity(uint32(c.Global), c.Local1, c.Local2))
	}
	if len(standard.Value) > 0 {
		attrs = append(attrs, standard)
	}
	if len(large.Values) > 0 {
		attrs = append(attrs, large)
	}
	return attrs
}

func (s speaker) withdraw(route bgp.Route) {
	s.send(gobgp.NewBGPUpdateMessage(nlri(route.Prefix), nil, nil))
}

func nlri(prefix netip.Prefix) []*gobgp.IPAddrPrefix {
	return []*gobgp.IPAddrPrefix{gobgp.NewIPAddrPrefix(uint8(prefix.Bits()), prefix.Addr().String())}
}
