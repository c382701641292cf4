package anomaly

import (
	"cmp"
	"net/netip"
	"time"

	"github.com/bgpscope/bgpscope/internal/detect"
	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/detect/incident"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/mrt"
)

// ReferenceFiles names the files that sharpen a detector. Each may be left out, and compressed.
type ReferenceFiles struct {
	Relationships string   // CAIDA's serial-1 or serial-2
	Orgs          string   // CAIDA's as-org2info
	RPKI          []string // validators' exports and SLURM files
	Delegations   []string // the RIRs' statistics files
	Watch         []string // watchlists
}

// References is what a detector knows besides the routes. It never changes.
type References struct {
	data *refdata.Data // a pointer keeps the type comparable, as it was released
}

// LoadReferences reads the files.
func LoadReferences(files ReferenceFiles) (*References, error) {
	data, err := refdata.Load(refdata.Files{Relationships: files.Relationships, Orgs: files.Orgs, RPKI: files.RPKI, Delegations: files.Delegations, Watch: files.Watch})
	if err != nil {
		return nil, err
	}
	return &References{&data}, nil
}

// Detector turns events into incidents. Give it each file's events in order and
// then call [Detector.Commit]. It is not safe for concurrent use.
type Detector detect.Engine

// NewDetector returns a detector that has seen nothing. refs may be nil.
func NewDetector(refs *References) *Detector {
	return (*Detector)(detect.New(cmp.Or(cmp.Or(refs, new(References)).data, new(refdata.Data))))
}

func (d *Detector) engine() *detect.Engine { return (*detect.Engine)(d) }

// Learn says whether what follows is a baseline, which is trusted and raises nothing.
func (d *Detector) Learn(on bool) { d.engine().State().Table.Learning = on }

// Observe takes the next event, which is not kept. An event that is older than
// what its peer has already sent is searched for incidents, but changes no route.
func (d *Detector) Observe(e *mrt.Event) { d.engine().Observe(e) }

// Restore takes the pieces of [Changes.State], oldest first, before any event.
func (d *Detector) Restore(piece []byte) error { return d.engine().Restore(piece) }

// Accept makes the routes of an incident normal from now on, and ends it.
// The incident must list all its prefixes.
func (d *Detector) Accept(i Incident) {
	if !d.engine().Accept(i.ID) {
		for _, a := range i.Prefixes {
			d.engine().AcceptRoute(incident.Cause{Kind: finding.Kind(i.Kind), Suspect: i.Suspect}, a.Prefix, a.Origin)
		}
	}
}

// Warnings says what is doubtful in the references: rules that cannot be honoured, an RPKI export
// that is far from dataTime, unless that is zero, and one that has lost a trust anchor since the
// last commit. It also says if the detector's state was damaged, until a RIB has made up for it.
func (d *Detector) Warnings(dataTime time.Time) []string { return d.engine().Warnings(dataTime) }

// Explanation says what the detector makes of one origin of a prefix, and so why it raised an incident or did not.
type Explanation struct {
	Origin
	Peers   int    `json:"peers"` // that have the route now
	Trusted bool   `json:"trusted"`
	Reason  string `json:"reason"`
}

// Explain returns an explanation for each origin of the prefix and, after those,
// of the prefixes that cover it.
func (d *Detector) Explain(prefix netip.Prefix) []Explanation {
	return convert(nil, d.engine().Explain(prefix), func(e baseline.Explanation) Explanation {
		return Explanation{Origin: originOf(e.History), Peers: e.Peers, Trusted: e.Trusted, Reason: e.Reason}
	})
}
