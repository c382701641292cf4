package routemap

// Protocol is the way by which a route entered a routing table.
type Protocol uint8

// The protocols.
const (
	BGP       Protocol = iota
	Connected          // an interface's subnet, which Junos calls direct
	Host               // an interface's own address, which routers call local
	Static
	OSPF
	ISIS
	Aggregate
)

var protocolNames = [...]string{"bgp", "connected", "local", "static", "ospf", "isis", "aggregate"}

// String returns the protocol's name in lower case.
func (p Protocol) String() string { return protocolNames[p] }
