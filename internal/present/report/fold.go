package report

import (
	"fmt"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
	"github.com/bgpscope/bgpscope/internal/present/narrative"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// fold puts the rest of an incident's lists into its page, in few words, since a file has no further pages.
func (v *Incident) fold(l links) {
	whole := func(query string) string { return l.page(fmt.Sprint("/incidents/", v.ID, query)) }
	if v.Event != nil {
		v.VictimsCut = folded(v.VictimsCut.Shown, v.Event.Victims, len(v.Event.Victims), whole("?all=victims#victims"), func(v narrative.Victim) string {
			return fmt.Sprintf("%v\u00a0(%s)", v.ASN, phrase.Count(v.Prefixes))
		})
	}
	v.SameEventCut = folded(v.SameEventCut.Shown, v.SameEvent, len(v.SameEvent), whole("?all=related#related"), func(a scandb.Alert) string {
		return fmt.Sprintf("#%d (%v, %v)", a.ID, a.Severity, a.Kind)
	})
	v.PrefixesCut = folded(min(len(v.Prefixes), reportPrefixes), v.Prefixes, v.Page.Total, whole("#prefixes"), func(a anomaly.Affected) string {
		return a.Prefix.String()
	})
	v.Prefixes = v.Prefixes[:v.PrefixesCut.Shown]
}

// folded cuts a list of total items, of which the first are at hand.
func folded[T any](shown int, first []T, total int, url string, name func(T) string) Cut {
	var names []string
	for _, item := range first[shown:min(len(first), shown+reportFolded)] {
		names = append(names, name(item))
	}
	return Cut{shown, total - shown, url, phrase.FirstOf(names, total-shown)}
}
