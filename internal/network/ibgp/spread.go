package ibgp

import "slices"

// A stream is a part of one router's packets on its way.
type stream struct {
	at, chooser int
	share       float64
}

// Spread follows all packets from a router as [Solver.Forward] follows one, but divides them evenly among
// equal next hops. It calls cross with the share that goes from one router to the next, perhaps in several parts.
func (s *Solver) Spread(from int, cross func(from, to int, share float64)) {
	var room [2][8]stream
	wave, next := append(room[0][:0], stream{from, from, 1}), room[1][:0]
	for hops := 0; len(wave) > 0 && hops < len(s.net.Routers); hops++ { // more hops are a loop
		for _, st := range wave {
			if !s.inTunnel(st.at, st.chooser) {
				st.chooser = st.at
			}
			hop := s.nextHop(st.at, st.chooser)
			for _, to := range hop.Routers {
				share := st.share / float64(len(hop.Routers))
				cross(st.at, to, share)
				next = merge(next, stream{to, st.chooser, share})
			}
		}
		wave, next = next, wave[:0]
	}
}

func merge(wave []stream, st stream) []stream {
	i := slices.IndexFunc(wave, func(other stream) bool { return other.at == st.at && other.chooser == st.chooser })
	if i < 0 {
		return append(wave, st)
	}
	wave[i].share += st.share
	return wave
}
