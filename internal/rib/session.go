package rib

import "github.com/bgpscope/bgpscope/internal/rib/codec"

// How far behind its peer's clock an event may be and still be applied.
const (
	clockJitter = 10 // seconds
	// A dump that starts within an update file is a little older than that file's end.
	firstDumpLag = Hour
)

// Session is what an [Applier] knows of one peer besides its routes.
type Session struct {
	Heard    Instant        // its latest event; for a dump, the start
	Floor    Instant        // Heard, as of the last [Applier.Advance]
	Joined   Instant        // when it first spoke, if others spoke in earlier files
	HasRIB   [Families]bool // a whole dump has held it
	Transfer Transfer
}

func (s *Session) isLate(now Instant, dump bool) bool {
	if dump && s.HasRIB == [Families]bool{} {
		return s.Floor.Since(now) > firstDumpLag
	}
	return s.Floor.Since(now) > clockJitter
}

// CodeSession writes or reads a session. Databases hold this form, so its order is fixed.
func CodeSession(c *codec.Codec, s *Session) {
	for _, t := range []*Instant{&s.Heard, &s.Floor, &s.Joined, &s.Transfer.From, &s.Transfer.Until, &s.Transfer.minute} {
		codec.Number(c, t)
	}
	codec.Number(c, &s.Transfer.count)
	c.Flags(&s.HasRIB[IPv4], &s.HasRIB[IPv6])
}
