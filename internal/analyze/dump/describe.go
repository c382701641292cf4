package dump

import (
	"fmt"
	"strings"

	gobgp "github.com/osrg/gobgp/v3/pkg/packet/bgp"

	"github.com/bgpscope/bgpscope/internal/wire/attr"
	"github.com/bgpscope/bgpscope/mrt"
)

// This file puts into words the parts of BGP that bgpscope shows but never acts on: OPEN, NOTIFICATION and
// ROUTE-REFRESH messages, and rare attributes. GoBGP decodes them; what it cannot is shown in hexadecimal.

// describeMessage returns what the message of a Message event says, if anything.
func describeMessage(e *mrt.Event) string {
	switch typ, body := e.Message(); {
	case e.EndOfRIB():
		return "End-of-RIB"
	case typ == mrt.Open:
		return orHex(body, describeOpen)
	case typ == mrt.Notification:
		return orHex(body, describeNotification)
	case typ == mrt.RouteRefresh:
		return orHex(body, describeRouteRefresh)
	case typ == mrt.Update || len(body) == 0:
		return ""
	default:
		return fmt.Sprintf("0x%x", body)
	}
}

// describeAttributes returns one item for each attribute in wire, as [bgp.Attrs] keeps the unknown ones.
func describeAttributes(wire []byte) (items []string) {
	for a := range attr.All(wire) {
		text := orHex(a.Value, func([]byte) (string, error) { return describeAttribute(a) })
		items = append(items, fmt.Sprintf("%d:%s", a.Code, text))
	}
	return items
}

// orHex also guards against GoBGP, which panics on some input that is cut short.
func orHex(b []byte, decode func([]byte) (string, error)) (text string) {
	defer func() {
		if recover() != nil || text == "" {
			text = fmt.Sprintf("0x%x", b)
		}
	}()
	if decoded, err := decode(b[:len(b):len(b)]); err == nil {
		text = decoded
	}
	return text
}

func describeAttribute(a attr.Attribute) (string, error) {
	wire := a.AppendTo(nil)
	decoded, err := gobgp.GetPathAttribute(wire)
	if _, unknown := decoded.(*gobgp.PathAttributeUnknown); unknown || err != nil {
		return "", err
	}
	if err := decoded.DecodeFromBytes(wire); err != nil {
		return "", err
	}
	return decoded.String(), nil
}

func describeOpen(body []byte) (string, error) {
	var m gobgp.BGPOpen
	if err := m.DecodeFromBytes(body); err != nil {
		return "", err
	}
	parts := []string{fmt.Sprintf("AS%d, router ID %s, hold time %ds", m.MyAS, m.ID, m.HoldTime)}
	for _, parameter := range m.OptParams {
		if offered, ok := parameter.(*gobgp.OptionParameterCapability); ok {
			for _, c := range offered.Capability {
				parts = append(parts, describeCapability(c))
			}
		}
	}
	return strings.Join(parts, ", "), nil
}

func describeCapability(c gobgp.ParameterCapabilityInterface) string {
	text := c.Code().String()
	switch c := c.(type) {
	case *gobgp.CapMultiProtocol:
		return c.CapValue.String()
	case *gobgp.CapFourOctetASNumber:
		return fmt.Sprintf("%s %d", text, c.CapValue)
	case *gobgp.CapAddPath:
		for _, tuple := range c.Tuples {
			text += fmt.Sprintf(" %s %s", tuple.RouteFamily, tuple.Mode)
		}
	}
	return text
}

func describeNotification(body []byte) (string, error) {
	var m gobgp.BGPNotification
	if err := m.DecodeFromBytes(body); err != nil {
		return "", err
	}
	text := gobgp.NewNotificationErrorCode(m.ErrorCode, m.ErrorSubcode).String()
	switch {
	case len(m.Data) == 0:
		return text, nil
	case isShutdown(&m) && int(m.Data[0]) == len(m.Data)-1:
		return fmt.Sprintf("%s %q", text, m.Data[1:]), nil
	}
	return fmt.Sprintf("%s 0x%x", text, m.Data), nil
}

// isShutdown reports whether m may carry an operator's words (RFC 9003).
func isShutdown(m *gobgp.BGPNotification) bool {
	return m.ErrorCode == gobgp.BGP_ERROR_CEASE &&
		(m.ErrorSubcode == gobgp.BGP_ERROR_SUB_ADMINISTRATIVE_SHUTDOWN || m.ErrorSubcode == gobgp.BGP_ERROR_SUB_ADMINISTRATIVE_RESET)
}

func describeRouteRefresh(body []byte) (string, error) {
	var m gobgp.BGPRouteRefresh
	err := m.DecodeFromBytes(body)
	return gobgp.AfiSafiToRouteFamily(m.AFI, m.SAFI).String(), err
}
