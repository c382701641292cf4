package narrative

import (
	"cmp"
	"fmt"
	"html/template"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/chart"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Course is how an incident went. The picture marks the moments by number.
type Course struct {
	Before, Now string // may be empty
	Moments     []Moment
	Picture     template.HTML
}

// Moment is a turn of events.
type Moment struct {
	Time time.Time
	Text string
}

const (
	settling   = 5 * time.Minute // an announcement has spread after this
	maxAnswers = 4
)

// A band is the peers that follow one origin to some prefixes.
type band struct {
	chart.Lane
	prefixes []netip.Prefix
	origin   bgp.ASN
}

// Course returns nil for an incident without a timeline. latest is the end of the data.
func (n Narrator) Course(i anomaly.Incident, latest time.Time) *Course {
	if i.Story == nil || len(i.Story.Timeline) == 0 {
		return nil
	}
	points, bands := i.Story.Timeline, n.bands(i)
	c := &Course{Before: n.before(bands), Moments: n.moments(i, bands)}
	timeline := chart.Timeline{Description: "How many peers followed each origin over time", First: points[0].Time, Last: points[len(points)-1].Time}
	if end := c.Moments[len(c.Moments)-1].Time; end.After(timeline.Last) {
		timeline.Last = end
	}
	if i.State == anomaly.Open && latest.After(timeline.Last) {
		timeline.Last = timeline.Last.Add(min(latest.Sub(timeline.Last), max(timeline.Last.Sub(timeline.First), settling)))
	}
	if bad := bands[0]; bad.Role == chart.Suspect && partOf(i, bad).State == anomaly.Open && latest.After(timeline.Last) {
		c.Now = fmt.Sprintf("The route is still there in the newest data, %s after the picture ends.", phrase.Duration(latest.Sub(timeline.Last).Round(time.Second)))
	}
	for _, s := range bands {
		timeline.Lanes = append(timeline.Lanes, s.Lane)
	}
	for _, m := range c.Moments {
		timeline.Marks = append(timeline.Marks, m.Time)
	}
	c.Picture = timeline.HTML()
	return c
}

// bands returns the suspect's first, and then the others in order of appearance.
func (n Narrator) bands(i anomaly.Incident) (bands []*band) {
	for _, p := range i.Story.Timeline {
		role := roleOf(i, p)
		at := slices.IndexFunc(bands, func(s *band) bool { return s.prefixes[0] == p.Prefix && s.origin == p.Origin && s.Role == role })
		if at < 0 {
			baseline := !p.Suspect && !p.Time.After(i.Story.Timeline[0].Time)
			at, bands = len(bands), append(bands, &band{chart.Lane{Role: role, Baseline: baseline}, []netip.Prefix{p.Prefix}, p.Origin})
		}
		bands[at].Steps = append(bands[at].Steps, chart.Step{Time: p.Time, Count: p.Peers})
	}
	bands = joinAlike(bands)
	for _, s := range bands {
		s.Title, s.Detail = n.Label(s.origin), s.list()
		if s.Role == chart.Suspect && i.Suspect != 0 && s.origin != i.Suspect {
			s.Title = fmt.Sprintf("%s by way of %v", s.Title, i.Suspect)
		}
	}
	order := []chart.Role{chart.Suspect, chart.Victim, chart.Bystander}
	slices.SortStableFunc(bands, func(a, b *band) int { return cmp.Compare(slices.Index(order, a.Role), slices.Index(order, b.Role)) })
	return bands
}

func roleOf(i anomaly.Incident, p anomaly.Point) chart.Role {
	switch {
	case p.Suspect:
		return chart.Suspect
	case slices.Contains(i.Victims, p.Origin):
		return chart.Victim
	}
	return chart.Bystander
}

// joinAlike makes one band of those that go alike, such as the two halves of a prefix.
func joinAlike(bands []*band) (joined []*band) {
	for _, s := range bands {
		if at := slices.IndexFunc(joined, s.runsLike); at >= 0 {
			joined[at].prefixes = append(joined[at].prefixes, s.prefixes...)
		} else {
			joined = append(joined, s)
		}
	}
	return joined
}

func (s *band) runsLike(other *band) bool {
	differs := func(step chart.Step) bool { return s.At(step.Time) != other.At(step.Time) }
	return s.origin == other.origin && s.Role == other.Role && s.Baseline == other.Baseline &&
		!slices.ContainsFunc(s.Steps, differs) && !slices.ContainsFunc(other.Steps, differs)
}

// list names all its prefixes, which are few.
func (s *band) list() string {
	last := len(s.prefixes) - 1
	return strings.TrimPrefix(fmt.Sprint(phrase.All(s.prefixes[:last]), " and ", s.prefixes[last]), " and ")
}

func (s *band) start() time.Time { return s.Steps[0].Time }

// spread returns the most peers that the band had soon after its start, and how long that took.
func (s *band) spread() (peers int, took time.Duration) {
	for _, step := range s.Steps {
		if since := step.Time.Sub(s.start()); since <= settling && step.Count > peers {
			peers, took = step.Count, since
		}
	}
	return peers, took
}

func (n Narrator) before(bands []*band) string {
	for _, s := range bands {
		if s.Baseline && s.Role == chart.Victim {
			return fmt.Sprintf("%s announces %s%s.", n.Label(s.origin), s.list(), sizeOf(s.prefixes))
		}
	}
	return ""
}

func sizeOf(prefixes []netip.Prefix) string {
	if len(prefixes) > 1 || !prefixes[0].Addr().Is4() {
		return ""
	}
	return ", a block of " + phrase.Plural(uint64(1)<<(32-prefixes[0].Bits()), "address")
}

func (n Narrator) moments(i anomaly.Incident, bands []*band) (moments []Moment) {
	bad := bands[0]
	if bad.Role != chart.Suspect {
		return plainMoments(i)
	}
	moments = append(moments, Moment{bad.start(), n.opening(i, bad)})
	for _, s := range bands[1:] {
		if s.Role == chart.Victim && !s.Baseline && bad.At(s.start().Add(-time.Second)) > 0 && len(moments) <= maxAnswers {
			moments = append(moments, Moment{s.start(), n.answer(s, bad)})
		}
	}
	moments = append(moments, ending(i, bad)...)
	slices.SortStableFunc(moments, func(a, b Moment) int { return a.Time.Compare(b.Time) })
	return moments
}

// plainMoments is for an incident that is about no route, but about the lack of one.
func plainMoments(i anomaly.Incident) []Moment {
	moments := []Moment{{i.FirstSeen, i.Summary}}
	if i.State == anomaly.Ended {
		moments = append(moments, Moment{i.LastSeen, "The incident ends."})
	}
	return moments
}

func (n Narrator) opening(i anomaly.Incident, bad *band) string {
	deed := fmt.Sprintf("%s announces %v%s.", n.Label(bad.origin), bad.prefixes[0], sizeOf(bad.prefixes))
	if i.Suspect != 0 && bad.origin != i.Suspect {
		deed = fmt.Sprintf("A route to %v appears by way of %s.", bad.prefixes[0], n.Label(i.Suspect))
	}
	peers, took := bad.spread()
	if took == 0 {
		return fmt.Sprintf("%s It reaches %s.", deed, phrase.Plural(peers, "peer"))
	}
	return fmt.Sprintf("%s Within %s it reaches %s.", deed, phrase.Duration(took), phrase.Plural(peers, "peer"))
}

func (n Narrator) answer(s, bad *band) string {
	peers, took := s.spread()
	who, what := cmp.Or(n.Name(s.origin), s.origin.String()), s.list()
	switch contested := bad.prefixes[0]; {
	case s.prefixes[0].Bits() > contested.Bits():
		return fmt.Sprintf("%s announces %s. Smaller blocks win, and these reach %s.", who, what, phrase.Plural(peers, "peer"))
	case s.prefixes[0] == contested:
		return fmt.Sprintf("%s announces the same block and wins %s, while the suspect keeps %s.",
			who, phrase.Plural(peers, "peer"), phrase.Count(bad.At(s.start().Add(took))))
	}
	return fmt.Sprintf("%s announces %s, which reaches %s.", who, what, phrase.Plural(peers, "peer"))
}
