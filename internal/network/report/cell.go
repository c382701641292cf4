package report

import (
	"strconv"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/selection"
)

func peerCell(r selection.RouteRow) string {
	if r.PathID.IsZero() {
		return r.PeerIP.String()
	}
	return r.PeerIP.String() + " path " + number(r.PathID)
}

func medCell(c selection.CandidateRow) string {
	if c.MED.IsZero() && c.EffectiveMED != 0 {
		return "none (worst)"
	}
	return number(c.MED)
}

func outcomeCell(c selection.CandidateRow) string {
	if c.Best {
		return "best"
	}
	return c.LostAt + ": " + c.Reason
}

func number[T ~uint32](o bgp.Optional[T]) string {
	if n, present := o.Get(); present {
		return strconv.FormatUint(uint64(n), 10)
	}
	return ""
}

func decidedByCell(o selection.Outcome) string {
	if o.OrderDependent {
		return o.DecidedBy.String() + " (or age)"
	}
	return o.DecidedBy.String()
}
