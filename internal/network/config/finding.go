package config

import (
	"fmt"
	"net/netip"

	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// Finding is a line of a configuration on which no answer can rest safely.
type Finding struct {
	Kind  FindingKind
	Place textfile.Place
	// Text says what is wrong. It never quotes a whole line, which might hold a password.
	Text string

	// At most one of these narrows what the line can affect. With none, it is the whole router.
	Policy   string     // routes on which this policy runs
	Neighbor netip.Addr // routes of this session
	Unused   bool       // nothing: no session or statement leads to the line
}

// FindingKind is a kind of finding, by its name in the output of check.
type FindingKind string

// The kinds.
const (
	NotModelled        FindingKind = "not-modelled"        // it could change routing, and the model lacks it
	UndefinedReference FindingKind = "undefined-reference" // it names a policy or list that the file lacks
)

// Note adds a finding that may affect the whole router, and returns it so that
// the caller can narrow it before the next is added.
func (r *Router) Note(kind FindingKind, place textfile.Place, format string, args ...any) *Finding {
	r.Findings = append(r.Findings, Finding{Kind: kind, Place: place, Text: fmt.Sprintf(format, args...)})
	return &r.Findings[len(r.Findings)-1]
}
