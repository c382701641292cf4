package main

// Every export of the first release, with its type. This file only has to compile.

import (
	"context"
	"crypto/sha256"
	"io"
	"iter"
	"net/netip"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/fixtures"
	"github.com/bgpscope/bgpscope/lpm"
	"github.com/bgpscope/bgpscope/mrt"
	"github.com/bgpscope/bgpscope/policy"
	"github.com/bgpscope/bgpscope/store"
)

// zero cannot be addressed, so only a method with a value receiver can be taken from it.
func zero[T any]() (value T) { return value }

// Package bgp.
var (
	_ func(s string) (netip.Prefix, error) = bgp.ParsePrefix
	_                                      = (*uint32)(new(bgp.ASN))
	_ func(s string) (bgp.ASN, error)      = bgp.ParseASN
	_ func() bool                          = zero[bgp.ASN]().IsPrivate
	_ func() bool                          = zero[bgp.ASN]().IsPublic
	_ func() string                        = zero[bgp.ASN]().String
	_ bgp.Aggregator
	_ *bgp.ASN    = &new(bgp.Aggregator).ASN
	_ *netip.Addr = &new(bgp.Aggregator).Addr
	_ bgp.Attrs
	_ *bgp.Path                             = &new(bgp.Attrs).Path
	_ *bgp.Origin                           = &new(bgp.Attrs).Origin
	_ *netip.Addr                           = &new(bgp.Attrs).NextHop
	_ *bgp.Optional[uint32]                 = &new(bgp.Attrs).LocalPref
	_ *bgp.Optional[uint32]                 = &new(bgp.Attrs).MED
	_ *bool                                 = &new(bgp.Attrs).AtomicAggregate
	_ *bgp.Aggregator                       = &new(bgp.Attrs).Aggregator
	_ *[]bgp.Community                      = &new(bgp.Attrs).Communities
	_ *[]bgp.LargeCommunity                 = &new(bgp.Attrs).LargeCommunities
	_ *[]bgp.ExtendedCommunity              = &new(bgp.Attrs).ExtendedCommunities
	_ *bgp.Optional[bgp.ASN]                = &new(bgp.Attrs).OTC
	_ *netip.Addr                           = &new(bgp.Attrs).OriginatorID
	_ *[]netip.Addr                         = &new(bgp.Attrs).ClusterList
	_ *[]byte                               = &new(bgp.Attrs).Unknown
	_ func() bgp.Attrs                      = new(bgp.Attrs).Clone
	_ func(c bgp.Community) bool            = new(bgp.Attrs).HasCommunity
	_                                       = (*uint32)(new(bgp.Community))
	_ func(s string) (bgp.Community, error) = bgp.ParseCommunity
	_ func(b []byte) []byte                 = zero[bgp.Community]().AppendTo
	_ func() ([]byte, error)                = zero[bgp.Community]().MarshalText
	_ func() string                         = zero[bgp.Community]().String
	_                                       = (*uint64)(new(bgp.ExtendedCommunity))
	_ func() ([]byte, error)                = zero[bgp.ExtendedCommunity]().MarshalText
	_ func() string                         = zero[bgp.ExtendedCommunity]().String
	_ bgp.LargeCommunity
	_ *bgp.ASN                                   = &new(bgp.LargeCommunity).Global
	_ *uint32                                    = &new(bgp.LargeCommunity).Local1
	_ *uint32                                    = &new(bgp.LargeCommunity).Local2
	_ func(s string) (bgp.LargeCommunity, error) = bgp.ParseLargeCommunity
	_ func(b []byte) []byte                      = zero[bgp.LargeCommunity]().AppendTo
	_ func() ([]byte, error)                     = zero[bgp.LargeCommunity]().MarshalText
	_ func() string                              = zero[bgp.LargeCommunity]().String
	_ bgp.Optional[uint32]
	_ func(v uint32) bgp.Optional[uint32] = bgp.Some
	_ func() (uint32, bool)               = zero[bgp.Optional[uint32]]().Get
	_ func() bool                         = zero[bgp.Optional[uint32]]().IsZero
	_ func() ([]byte, error)              = zero[bgp.Optional[uint32]]().MarshalJSON
	_ func(fallback uint32) uint32        = zero[bgp.Optional[uint32]]().Or
	_ func(text []byte) error             = new(bgp.Optional[uint32]).UnmarshalJSON
	_                                     = (*uint8)(new(bgp.Origin))
	_ func() string                       = zero[bgp.Origin]().String
	_ bgp.Path
	_ func(s string) bgp.Path                              = bgp.MustParsePath
	_ func(asns ...bgp.ASN) bgp.Path                       = bgp.NewPath
	_ func(s string) (bgp.Path, error)                     = bgp.ParsePath
	_ func(wire []byte) (bgp.Path, error)                  = bgp.PathFromWire
	_ func(kind bgp.SegmentKind, asns ...bgp.ASN) bgp.Path = zero[bgp.Path]().Append
	_ func(hops []bgp.ASN) []bgp.ASN                       = zero[bgp.Path]().AppendHops
	_ func(b []byte) []byte                                = zero[bgp.Path]().AppendTo
	_ func() bgp.Path                                      = zero[bgp.Path]().Clone
	_ func(asn bgp.ASN) bool                               = zero[bgp.Path]().Contains
	_ func(q bgp.Path) bool                                = zero[bgp.Path]().Equal
	_ func() bool                                          = zero[bgp.Path]().HasSet
	_ func() bool                                          = zero[bgp.Path]().IsZero
	_ func() int                                           = zero[bgp.Path]().Len
	_ func() ([]byte, error)                               = zero[bgp.Path]().MarshalText
	_ func() (bgp.ASN, bool)                               = zero[bgp.Path]().Neighbor
	_ func() (bgp.ASN, bool)                               = zero[bgp.Path]().Origin
	_ func(kind bgp.SegmentKind, asns ...bgp.ASN) bgp.Path = zero[bgp.Path]().Prepend
	_ func() iter.Seq[bgp.Segment]                         = zero[bgp.Path]().Segments
	_ func() string                                        = zero[bgp.Path]().String
	_ func(text []byte) (err error)                        = new(bgp.Path).UnmarshalText
	_ func() []byte                                        = zero[bgp.Path]().Wire
	_ func() bgp.Path                                      = zero[bgp.Path]().WithoutConfed
	_ bgp.Peer
	_ *netip.Addr          = &new(bgp.Peer).Addr
	_ *bgp.ASN             = &new(bgp.Peer).ASN
	_ func(q bgp.Peer) int = zero[bgp.Peer]().Compare
	_ func() string        = zero[bgp.Peer]().String
	_ bgp.Route
	_ *netip.Prefix         = &new(bgp.Route).Prefix
	_ *bgp.Peer             = &new(bgp.Route).Peer
	_ *bgp.Optional[uint32] = &new(bgp.Route).PathID
	_ *netip.Addr           = &new(bgp.Route).RouterID
	_ *bgp.Attrs            = &new(bgp.Route).Attrs
	_ func() bgp.Route      = new(bgp.Route).Clone
	_ bgp.Segment
	_ *bgp.SegmentKind    = &new(bgp.Segment).Kind
	_ func(i int) bgp.ASN = zero[bgp.Segment]().At
	_ func() int          = zero[bgp.Segment]().Len
	_                     = (*uint8)(new(bgp.SegmentKind))
)

// Package mrt.
var (
	_ func(b []byte, a *bgp.Attrs) error = mrt.DecodeAttrs
	_ mrt.Batch
	_ *[]mrt.Event   = &new(mrt.Batch).Events
	_ *[]*mrt.Damage = &new(mrt.Batch).Damage
	_ mrt.Damage
	_ *mrt.DamageKind = &new(mrt.Damage).Kind
	_ *int64          = &new(mrt.Damage).Offset
	_ *int            = &new(mrt.Damage).Line
	_ *int64          = &new(mrt.Damage).Routes
	_ *error          = &new(mrt.Damage).Err
	_ func() string   = new(mrt.Damage).Error
	_ func() error    = new(mrt.Damage).Unwrap
	_                 = (*uint8)(new(mrt.DamageKind))
	_ func() bool     = zero[mrt.DamageKind]().LosesRoutes
	_ func() string   = zero[mrt.DamageKind]().String
	_ mrt.Event
	_ *mrt.Kind                        = &new(mrt.Event).Kind
	_ *bool                            = &new(mrt.Event).Multicast
	_ *bool                            = &new(mrt.Event).Local
	_ *mrt.State                       = &new(mrt.Event).OldState
	_ *mrt.State                       = &new(mrt.Event).NewState
	_ *bgp.Optional[uint32]            = &new(mrt.Event).PathID
	_ *time.Time                       = &new(mrt.Event).Time
	_ *bgp.Peer                        = &new(mrt.Event).Peer
	_ *netip.Addr                      = &new(mrt.Event).RouterID
	_ *netip.Prefix                    = &new(mrt.Event).Prefix
	_ func(b []byte) []byte            = new(mrt.Event).AppendAttrs
	_ func() *bgp.Attrs                = new(mrt.Event).Attrs
	_ func() bool                      = new(mrt.Event).EndOfRIB
	_ func(c bgp.Community) bool       = new(mrt.Event).HasCommunity
	_ func() bool                      = new(mrt.Event).HasRoute
	_ func() (mrt.MessageType, []byte) = new(mrt.Event).Message
	_ func() bgp.Optional[bgp.ASN]     = new(mrt.Event).OTC
	_ func() bgp.Path                  = new(mrt.Event).Path
	_ func() []bgp.Peer                = new(mrt.Event).Peers
	_ func() bgp.Route                 = new(mrt.Event).Route
	_ func() bool                      = new(mrt.Event).SessionDown
	_ func(a *bgp.Attrs)               = new(mrt.Event).SetAttrs
	_ mrt.FormatError
	_ *string       = &new(mrt.FormatError).Found
	_ *string       = &new(mrt.FormatError).Cure
	_ func() string = new(mrt.FormatError).Error
	_ mrt.Formatter
	_ func(b []byte, e *mrt.Event) []byte = new(mrt.Formatter).Append
	_                                     = (*uint8)(new(mrt.Kind))
	_ func() string                       = zero[mrt.Kind]().String
	_                                     = (*uint8)(new(mrt.MessageType))
	_ func() string                       = zero[mrt.MessageType]().String
	_ mrt.Reader
	_ *func(netip.Prefix) bool        = &new(mrt.Reader).Keep
	_ *bool                           = &new(mrt.Reader).Messages
	_ func(r io.Reader) *mrt.Reader   = mrt.NewReader
	_ func() map[mrt.DamageKind]int64 = new(mrt.Reader).Counts
	_ func() (*mrt.Event, error)      = new(mrt.Reader).Next
	_ func(b *mrt.Batch) error        = new(mrt.Reader).ReadBatch
	_                                 = (*uint16)(new(mrt.State))
	_ func() string                   = zero[mrt.State]().String
	_ mrt.Writer
	_ func(w io.Writer) *mrt.Writer = mrt.NewWriter
	_ func() error                  = new(mrt.Writer).Flush
	_ func(e *mrt.Event) error      = new(mrt.Writer).Write
)

// Package lpm.
var (
	_ lpm.RIB
	_ func() *lpm.RIB                                   = lpm.NewRIB
	_ func(dst []bgp.Route, p netip.Prefix) []bgp.Route = new(lpm.RIB).AppendRoutes
	_ func(e *mrt.Event)                                = new(lpm.RIB).Apply
	_ func(p netip.Prefix) iter.Seq[netip.Prefix]       = new(lpm.RIB).Covered
	_ func(p netip.Prefix) iter.Seq[netip.Prefix]       = new(lpm.RIB).Covering
	_ func(whole bool)                                  = new(lpm.RIB).EndFile
	_ func() int                                        = new(lpm.RIB).Len
	_ func(p netip.Prefix) (netip.Prefix, bool)         = new(lpm.RIB).LongestMatch
	_ func() iter.Seq[netip.Prefix]                     = new(lpm.RIB).Prefixes
	_ lpm.Trie[string]
	_ func() iter.Seq2[netip.Prefix, string]               = new(lpm.Trie[string]).All
	_ func(p netip.Prefix) iter.Seq2[netip.Prefix, string] = new(lpm.Trie[string]).Covered
	_ func(p netip.Prefix) iter.Seq2[netip.Prefix, string] = new(lpm.Trie[string]).Covering
	_ func(p netip.Prefix)                                 = new(lpm.Trie[string]).Delete
	_ func(p netip.Prefix) (string, bool)                  = new(lpm.Trie[string]).Get
	_ func(p netip.Prefix, value string)                   = new(lpm.Trie[string]).Insert
	_ func() int                                           = new(lpm.Trie[string]).Len
	_ func(p netip.Prefix) (netip.Prefix, string, bool)    = new(lpm.Trie[string]).LongestMatch
)

// Package decision.
var (
	_ decision.Candidate
	_ **bgp.Route      = &new(decision.Candidate).Route
	_ *decision.Source = &new(decision.Candidate).Source
	_ *uint32          = &new(decision.Candidate).IGPCost
	_ *bool            = &new(decision.Candidate).Unreachable
	_ decision.Dissent
	_ *decision.Profile = &new(decision.Dissent).Profile
	_ *int              = &new(decision.Dissent).Winner
	_ decision.Loss
	_ *decision.Step = &new(decision.Loss).Step
	_ *int           = &new(decision.Loss).To
	_ decision.Options
	_ *decision.Profile                          = &new(decision.Options).Profile
	_ *bgp.ASN                                   = &new(decision.Options).LocalAS
	_ *bool                                      = &new(decision.Options).AlwaysCompareMED
	_ *bool                                      = &new(decision.Options).MissingMEDAsWorst
	_ *bool                                      = &new(decision.Options).IgnorePathLength
	_ *bool                                      = &new(decision.Options).DeterministicMED
	_ *bool                                      = &new(decision.Options).CompareRouterID
	_ func(received bgp.Optional[uint32]) uint32 = zero[decision.Options]().EffectiveMED
	_                                            = (*uint8)(new(decision.Profile))
	_ func(s string) (decision.Profile, error)   = decision.ParseProfile
	_ func() []decision.Profile                  = decision.Profiles
	_ func() ([]byte, error)                     = zero[decision.Profile]().MarshalText
	_ func() string                              = zero[decision.Profile]().String
	_ func(text []byte) (err error)              = new(decision.Profile).UnmarshalText
	_ decision.Result
	_ *int             = &new(decision.Result).Winner
	_ *decision.Step   = &new(decision.Result).DecidedBy
	_ *[]decision.Loss = &new(decision.Result).Losses
	_ decision.Rival
	_ *int  = &new(decision.Rival).Index
	_ *bool = &new(decision.Rival).Older
	_ decision.Selector
	_ *decision.Options                                     = &new(decision.Selector).Options
	_ func() []decision.Dissent                             = new(decision.Selector).Dissents
	_ func() []decision.Rival                               = new(decision.Selector).Rivals
	_ func(candidates []decision.Candidate) decision.Result = new(decision.Selector).Select
	_                                                       = (*uint8)(new(decision.Source))
	_                                                       = (*uint8)(new(decision.Step))
	_ func() ([]byte, error)                                = zero[decision.Step]().MarshalText
	_ func() string                                         = zero[decision.Step]().String
)

// Package policy.
var (
	_ func(r io.Reader) (*policy.Relationships, error)        = policy.ReadRelationships
	_ func(asn, neighbor bgp.ASN) policy.Role                 = new(policy.Relationships).Role
	_ func(hops []bgp.ASN) (valley policy.Valley, found bool) = new(policy.Relationships).Valley
	_                                                         = (*uint8)(new(policy.Role))
	_ func(s string) (policy.Role, error)                     = policy.ParseRole
	_ func() uint32                                           = zero[policy.Role]().LocalPref
	_ func() string                                           = zero[policy.Role]().String
	_ policy.Valley
	_ *bgp.ASN                                                               = &new(policy.Valley).AS
	_ *bgp.ASN                                                               = &new(policy.Valley).From
	_ *bgp.ASN                                                               = &new(policy.Valley).To
	_ *policy.Role                                                           = &new(policy.Valley).FromRole
	_ *policy.Role                                                           = &new(policy.Valley).ToRole
	_ func() bool                                                            = zero[policy.Valley]().Certain
	_ func() string                                                          = zero[policy.Valley]().String
	_                                                                        = (*uint8)(new(policy.Verdict))
	_ func(route *bgp.Attrs, from, to policy.Role) policy.Verdict            = policy.Export
	_ func(route *bgp.Attrs, local bgp.ASN, from policy.Role) policy.Verdict = policy.Import
	_ func() string                                                          = zero[policy.Verdict]().String
)

// Package anomaly.
var (
	_ anomaly.Affected
	_ *netip.Prefix  = &new(anomaly.Affected).Prefix
	_ *bgp.ASN       = &new(anomaly.Affected).Origin
	_ *netip.Prefix  = &new(anomaly.Affected).Cover
	_ *[]bgp.ASN     = &new(anomaly.Affected).Victims
	_ *anomaly.State = &new(anomaly.Affected).State
	_ *time.Time     = &new(anomaly.Affected).FirstSeen
	_ *time.Time     = &new(anomaly.Affected).LastSeen
	_ anomaly.Changes
	_ *[]anomaly.Incident       = &new(anomaly.Changes).Incidents
	_ *iter.Seq[anomaly.Origin] = &new(anomaly.Changes).Origins
	_ *[]int64                  = &new(anomaly.Changes).Accepted
	_ *time.Time                = &new(anomaly.Changes).Latest
	_ *int                      = &new(anomaly.Changes).Events
	_ *int                      = &new(anomaly.Changes).Late
	_ *bool                     = &new(anomaly.Changes).HasRIB
	_ *[][]byte                 = &new(anomaly.Changes).State
	_ *bool                     = &new(anomaly.Changes).WholeState
	_ anomaly.Detector
	_ func(refs *anomaly.References) *anomaly.Detector               = anomaly.NewDetector
	_ func(incident anomaly.Incident)                                = new(anomaly.Detector).Accept
	_ func(whole bool) *anomaly.Changes                              = new(anomaly.Detector).Commit
	_ func(prefix netip.Prefix) (explanations []anomaly.Explanation) = new(anomaly.Detector).Explain
	_ func(on bool)                                                  = new(anomaly.Detector).Learn
	_ func(e *mrt.Event)                                             = new(anomaly.Detector).Observe
	_ func(piece []byte) (err error)                                 = new(anomaly.Detector).Restore
	_ func(dataTime time.Time) []string                              = new(anomaly.Detector).Warnings
	_ anomaly.Evidence
	_ *string = &new(anomaly.Evidence).Name
	_ *int    = &new(anomaly.Evidence).Weight
	_ *string = &new(anomaly.Evidence).Text
	_ anomaly.Explanation
	_ *anomaly.Origin = &new(anomaly.Explanation).Origin
	_ *int            = &new(anomaly.Explanation).Peers
	_ *bool           = &new(anomaly.Explanation).Trusted
	_ *string         = &new(anomaly.Explanation).Reason
	_ anomaly.Incident
	_ *int64                = &new(anomaly.Incident).ID
	_ *anomaly.Kind         = &new(anomaly.Incident).Kind
	_ *anomaly.Severity     = &new(anomaly.Incident).Severity
	_ *int                  = &new(anomaly.Incident).Score
	_ *anomaly.State        = &new(anomaly.Incident).State
	_ *string               = &new(anomaly.Incident).Summary
	_ *bgp.ASN              = &new(anomaly.Incident).Suspect
	_ *[]bgp.ASN            = &new(anomaly.Incident).Victims
	_ *time.Time            = &new(anomaly.Incident).FirstSeen
	_ *time.Time            = &new(anomaly.Incident).LastSeen
	_ *int                  = &new(anomaly.Incident).Peers
	_ *[]anomaly.Affected   = &new(anomaly.Incident).Prefixes
	_ *int                  = &new(anomaly.Incident).PrefixCount
	_ *[]anomaly.Evidence   = &new(anomaly.Incident).Evidence
	_ *[]anomaly.Rule       = &new(anomaly.Incident).Rules
	_ **anomaly.Story       = &new(anomaly.Incident).Story
	_ *time.Time            = &new(anomaly.Incident).Acknowledged
	_                       = (*string)(new(anomaly.Kind))
	_ func() []anomaly.Kind = anomaly.Kinds
	_ anomaly.Origin
	_ *netip.Prefix = &new(anomaly.Origin).Prefix
	_ *bgp.ASN      = &new(anomaly.Origin).ASN
	_ *time.Time    = &new(anomaly.Origin).FirstSeen
	_ *time.Time    = &new(anomaly.Origin).LastSeen
	_ *bool         = &new(anomaly.Origin).Routed
	_ anomaly.Point
	_ *time.Time    = &new(anomaly.Point).Time
	_ *netip.Prefix = &new(anomaly.Point).Prefix
	_ *bgp.ASN      = &new(anomaly.Point).Origin
	_ *bool         = &new(anomaly.Point).Suspect
	_ *int          = &new(anomaly.Point).Peers
	_ anomaly.ReferenceFiles
	_ *string   = &new(anomaly.ReferenceFiles).Relationships
	_ *string   = &new(anomaly.ReferenceFiles).Orgs
	_ *[]string = &new(anomaly.ReferenceFiles).RPKI
	_ *[]string = &new(anomaly.ReferenceFiles).Delegations
	_ *[]string = &new(anomaly.ReferenceFiles).Watch
	_ anomaly.References
	_ func(files anomaly.ReferenceFiles) (*anomaly.References, error) = anomaly.LoadReferences
	_ anomaly.Rule
	_ *string   = &new(anomaly.Rule).Subject
	_ *string   = &new(anomaly.Rule).Description
	_ *[]string = &new(anomaly.Rule).Groups
	_ anomaly.Sample
	_ *netip.Prefix           = &new(anomaly.Sample).Prefix
	_ *netip.Addr             = &new(anomaly.Sample).PeerIP
	_ *bgp.ASN                = &new(anomaly.Sample).PeerASN
	_ *bgp.Path               = &new(anomaly.Sample).Path
	_                         = (*int)(new(anomaly.Severity))
	_ func() ([]byte, error)  = zero[anomaly.Severity]().MarshalText
	_ func() string           = zero[anomaly.Severity]().String
	_ func(text []byte) error = new(anomaly.Severity).UnmarshalText
	_                         = (*string)(new(anomaly.State))
	_ anomaly.Story
	_ *netip.Prefix     = &new(anomaly.Story).Prefix
	_ *[]anomaly.Sample = &new(anomaly.Story).Before
	_ *[]anomaly.Sample = &new(anomaly.Story).During
	_ *[]anomaly.Point  = &new(anomaly.Story).Timeline
)

// Package store.
var (
	_ error = store.ErrBusy
	_ error = store.ErrNoIncident
	_ store.File
	_ *[sha256.Size]byte = &new(store.File).Digest
	_ *string            = &new(store.File).Name
	_ *bool              = &new(store.File).Damaged
	_ *bool              = &new(store.File).Learned
	_ *time.Time         = &new(store.File).First
	_ *time.Time         = &new(store.File).Last
	_ *int               = &new(store.File).Events
	_                    = (*int)(new(store.Mode))
	_ store.Query
	_ *[]int64          = &new(store.Query).IDs
	_ *time.Time        = &new(store.Query).Since
	_ *time.Time        = &new(store.Query).Until
	_ *anomaly.Severity = &new(store.Query).MinSeverity
	_ *[]anomaly.Kind   = &new(store.Query).Kinds
	_ *anomaly.State    = &new(store.Query).State
	_ *bgp.ASN          = &new(store.Query).ASN
	_ *netip.Prefix     = &new(store.Query).Prefix
	_ *bool             = &new(store.Query).Unacked
	_ *int              = &new(store.Query).Limit
	_ *int              = &new(store.Query).Offset
	_ *int              = &new(store.Query).MaxPrefixes
	_ *int              = &new(store.Query).PrefixOffset
	_ *bool             = &new(store.Query).Stories
	_                   = (*int)(new(store.Scope))
	_ store.Store
	_ func(ctx context.Context, path string, mode store.Mode) (*store.Store, error)                           = store.Open
	_ func(ctx context.Context, id int64) error                                                               = new(store.Store).Accept
	_ func(ctx context.Context) ([]anomaly.Incident, error)                                                   = new(store.Store).Acceptances
	_ func(ctx context.Context, id int64, at time.Time) error                                                 = new(store.Store).Acknowledge
	_ func() error                                                                                            = new(store.Store).Close
	_ func(ctx context.Context, file *store.File, changes *anomaly.Changes) error                             = new(store.Store).Commit
	_ func(ctx context.Context, q store.Query) (map[anomaly.Severity]int, error)                              = new(store.Store).Count
	_ func(ctx context.Context, prefix netip.Prefix) ([]anomaly.Explanation, error)                           = new(store.Store).Explain
	_ func(ctx context.Context, digest [sha256.Size]byte) (*store.File, error)                                = new(store.Store).File
	_ func(ctx context.Context, prefix netip.Prefix, scope store.Scope) (origins []anomaly.Origin, err error) = new(store.Store).History
	_ func(ctx context.Context, id int64) (anomaly.Incident, error)                                           = new(store.Store).Incident
	_ func(ctx context.Context, q store.Query) ([]anomaly.Incident, error)                                    = new(store.Store).Incidents
	_ func(ctx context.Context) (latest time.Time, err error)                                                 = new(store.Store).Latest
	_ func(ctx context.Context, before time.Time) (deleted int64, err error)                                  = new(store.Store).Prune
	_ func(ctx context.Context, d *anomaly.Detector) error                                                    = new(store.Store).Resume
)

// Package fixtures.
var (
	_ func(dir string) error = fixtures.Write
)

var constants = []struct {
	pkg    string
	values []any
}{
	{"bgp", []any{
		bgp.ASTrans, bgp.NoExport, bgp.NoAdvertise, bgp.NoExportSubconfed, bgp.Blackhole, bgp.OriginAbsent,
		bgp.OriginIGP, bgp.OriginEGP, bgp.OriginIncomplete, bgp.Set, bgp.Sequence, bgp.ConfedSequence,
		bgp.ConfedSet,
	}},
	{"mrt", []any{
		mrt.BrokenStream, mrt.CutRecord, mrt.LostFraming, mrt.HugeRecord, mrt.BadRecord, mrt.CutMessage,
		mrt.BadAttributes, mrt.BadPrefix, mrt.UnknownPeer, mrt.UnknownRecord, mrt.BadLine, mrt.CollectorCut,
		mrt.RepeatedAttribute, mrt.BadAttribute, mrt.WrongASWidth, mrt.WrongAddPath, mrt.OtherFamily, mrt.OtherProtocol,
		mrt.UnusedBadPrefix, mrt.RIB, mrt.Announce, mrt.Withdraw, mrt.StateChange, mrt.PeerTable,
		mrt.Message, mrt.Open, mrt.Update, mrt.Notification, mrt.Keepalive, mrt.RouteRefresh,
		mrt.Idle, mrt.Connect, mrt.Active, mrt.OpenSent, mrt.OpenConfirm, mrt.Established,
	}},
	{"decision", []any{
		decision.DefaultLocalPref, decision.RFC, decision.Cisco, decision.Junos, decision.FRR, decision.BIRD,
		decision.External, decision.Internal, decision.Confederation, decision.Local, decision.OnlyRoute, decision.NextHop,
		decision.LocalOrigin, decision.LocalPref, decision.ASPath, decision.Origin, decision.MED, decision.EBGP,
		decision.IGPCost, decision.RouterID, decision.ClusterList, decision.PeerAddress,
	}},
	{"policy", []any{
		policy.Unknown, policy.Customer, policy.Peer, policy.Provider, policy.Self, policy.Accept,
		policy.Loop, policy.NoTransit, policy.NoExport, policy.NoAdvertise,
	}},
	{"anomaly", []any{
		anomaly.OriginChange, anomaly.MoreSpecific, anomaly.ForgedOrigin, anomaly.RouteLeak, anomaly.Squatting, anomaly.RPKIInvalid,
		anomaly.VisibilityLoss, anomaly.Misconfiguration, anomaly.Info, anomaly.Low, anomaly.Medium, anomaly.High,
		anomaly.Open, anomaly.Ended,
	}},
	{"store", []any{
		store.ReadOnly, store.ReadWrite, store.Create, store.Covering, store.Covered,
	}},
}
