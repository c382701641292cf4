package notify

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/refdata/roadiff"
)

func loadROAs(t *testing.T, watched, roas string) refdata.Data {
	refs, err := refdata.Load(refdata.Files{
		Watch: []string{testenv.File(t, "watch", watched)},
		RPKI:  []string{testenv.File(t, "roas", "AS9,9.0.0.0/8,8\n"+roas)},
	})
	must(t, err)
	return refs
}

func TestROAChangesAreToldOnce(t *testing.T) {
	const one, two = "20.0.0.0/23 1", "20.0.0.0/23 1\n20.0.2.0/23 1\n9.0.0.0/8 9"
	hook := newReceiver(t)
	r := newRig(t, "- {webhook: %q}", hook.URL)
	for _, night := range []struct {
		day                 int
		watched, roas, want string
	}{
		{1, one, "AS1,20.0.0.0/16,24", ""},
		{2, two, "AS1,20.0.0.0/16,24,ripe", ""},
		{3, two, "AS1,20.0.0.0/16,16", "changed 20.0.0.0/16 [20.0.0.0/23 20.0.2.0/23]"},
		{4, two, "AS1,20.0.0.0/16,16", ""},
		{1, two, "AS1,20.0.0.0/16,24", ""},
		{5, two, "", "vanished 20.0.0.0/16 []"},
		{6, two, "AS2,20.0.1.0/24,24,ripe,1970-01-31", "appeared 20.0.1.0/24 []"},
		{20, two, "AS2,20.0.1.0/24,24,ripe,1970-01-31", "expiring 20.0.1.0/24 []"},
		{21, two, "AS2,20.0.1.0/24,24,ripe,1970-01-31", ""},
	} {
		refs := loadROAs(t, night.watched, night.roas)
		must(t, r.RecordROAs(t.Context(), refs.Watch, refs.RPKI, time.Unix(0, 0).AddDate(0, 0, night.day)))
		r.deliver()
		var got []string
		for _, request := range hook.take() {
			for _, c := range decode[struct{ ROAs []roadiff.Change }](t, request.body).ROAs {
				got = append(got, fmt.Sprint(c.Kind, " ", c.Prefix, c.Invalid))
			}
		}
		equal(t, fmt.Sprint("day ", night.day), strings.Join(got, "; "), night.want)
	}
}

func TestEveryChannelTellsOfROAs(t *testing.T) {
	before, after := loadROAs(t, "20.0.0.0/23 1", ""), loadROAs(t, "20.0.0.0/23 1", "AS2,20.0.0.0/23,23")
	state, _ := roadiff.Compare(roadiff.State{}, before.Watch, before.RPKI, time.Time{})
	_, changes := roadiff.Compare(state, after.Watch, after.RPKI, time.Time{})
	for _, c := range []channel{new(slack), new(teams), new(telegram), new(email), new(syslog), new(alertmanager), new(pagerDuty), new(webhook), new(command)} {
		if bodies := c.render(&digest{roas: changes}); len(bodies) != 1 || !strings.Contains(string(bodies[0]), "appeared") {
			t.Errorf("%T: got %s", c, bodies)
		}
	}
}
