package live

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/mrt"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func recorded(t testing.TB) []string {
	content, err := os.ReadFile(testenv.Shared(t, "data/feeds/rislive_1k-msgs.jsonl"))
	must(t, err)
	return strings.Split(strings.TrimSpace(string(content)), "\n")
}

var noon = time.Date(2025, 6, 1, 12, 0, 0, 0, time.UTC)

// frame makes a message of the peer 192.0.2.N, which is AS(64500+N).
func frame(at time.Time, peer int, fields string, args ...any) string {
	return fmt.Sprintf(`{"type":"ris_message","data":{"timestamp":%d.25,"peer":"192.0.2.%d","peer_asn":"%d","host":"rrc00",%s}}`,
		at.Unix(), peer, 64500+peer, fmt.Sprintf(fields, args...))
}

func describe(e *mrt.Event) string {
	text := fmt.Sprint(e.Kind, " ", e.Peer.ASN, " ", e.Prefix)
	switch {
	case e.Kind == mrt.StateChange:
		return fmt.Sprint(e.NewState, " ", e.SessionDown())
	case e.HasRoute():
		text += fmt.Sprint(" ", e.Path(), " ", e.Attrs().Communities)
		if otc, has := e.OTC().Get(); has {
			text += fmt.Sprint(" OTC ", otc)
		}
	}
	return text
}

func eventsOf(text string) (events []string, err error) {
	m, err := parseFrame([]byte(text), func(string) {})
	if m == nil {
		return nil, err
	}
	if err = new(calendar).date(m, noon); err == nil {
		err = new(decoder).decode(m, func(e *mrt.Event) { events = append(events, describe(e)) })
	}
	return events, err
}

// RIPE's reading of each message is a second opinion on ours of its raw bytes.
func TestRawAndFieldsAgreeOnRealMessages(t *testing.T) {
	var d decoder
	updates := 0
	for _, line := range recorded(t) {
		m, err := parseFrame([]byte(line), func(string) {})
		must(t, err)
		must(t, new(calendar).date(m, noon))
		if m.Type != "UPDATE" {
			continue
		}
		var raw, fields []string
		collect := func(into *[]string) func(*mrt.Event) {
			return func(e *mrt.Event) { *into = append(*into, fmt.Sprint(e.Time, e.Peer, describe(e))) }
		}
		if d.decodeRaw(m, collect(&raw)) {
			updates++
		}
		must(t, decodeFields(m, collect(&fields)))
		if strings.Contains(line, "-26157964") { // RIPE's path lacks the set that ends the raw one
			fields[0] = strings.Replace(fields[0], "27738", "27738 {27738}", 1)
		}
		// The fields list an IPv6 prefix once for each of its two next hops.
		equal(t, line, slices.Sorted(slices.Values(raw)), slices.Compact(slices.Sorted(slices.Values(fields))))
	}
	equal(t, "updates", updates, 994)
}

const (
	announcement = `"type":"UPDATE","path":[64501,[7,8]],"community":[[1,2]],"announcements":[{"prefixes":["203.0.113.9/24","eor"]}]`
	rawWithOTC   = "FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF" + "003602" + "0000001B" + "40010100" + "40020602010000FBF5" + "400304C0000201" + "C0230400000D1C" + "18CB0071"
)

func TestEvents(t *testing.T) {
	fromFields := []string{"announce AS64501 203.0.113.0/24 64501 {7,8} [1:2]"}
	for fields, want := range map[string][]string{
		announcement: fromFields,
		announcement + `,"raw":"` + rawWithOTC + `"`:       {"announce AS64501 203.0.113.0/24 64501 [] OTC AS3356"},
		announcement + `,"raw":"` + rawWithOTC[:100] + `"`: fromFields,
		announcement + `,"raw":"xyz"`:                      fromFields,
		`"type":"UPDATE","withdrawals":["2001:db8::/32"]`:  {"withdraw AS64501 2001:db8::/32"},
		`"type":"RIS_PEER_STATE","state":"down"`:           {fmt.Sprint(mrt.Idle, " true")},
		`"type":"STATE","state":"connected"`:               {fmt.Sprint(mrt.Established, " false")},
		`"type":"KEEPALIVE"`:                               nil,
	} {
		got, err := eventsOf(frame(noon, 1, "%s", fields))
		must(t, err)
		equal(t, fields, got, want)
	}
}

func garbage() []string {
	sound := frame(noon, 1, announcement)
	frames := []string{"", "<html>", "[]", sound[:90], `{"type":"ris_message"}`, `{"type":"ris_message","data":null}`, `{"type":"ris_error","data":{"message":"no"}}`}
	stamp := fmt.Sprint(noon.Unix(), ".25")
	for _, edit := range [][2]string{
		{stamp, "4102444800"}, {stamp, "1748779200000"}, {stamp, "1e300"}, {stamp, "-1"}, {stamp, "0"}, {stamp, "null"}, {stamp, `"soon"`},
		{`"192.0.2.1"`, `"x"`}, {`"192.0.2.1"`, `""`}, {`"64501"`, `"4294967296"`},
		{"[7,8]", "-7"}, {"[7,8]", "null"}, {"[7,8]", "[[7]]"}, {"[7,8]", "4294967296"}, {`"path"`, `"road"`}, {`"eor"`, `"10.0.0.0/33"`},
	} {
		frames = append(frames, strings.Replace(sound, edit[0], edit[1], 1))
	}
	return frames
}

func TestGarbageGivesAnErrorAndNoEvent(t *testing.T) {
	for _, text := range garbage() {
		if events, err := eventsOf(text); err == nil || events != nil {
			t.Errorf("%s gives %q and the error %v", text, events, err)
		}
	}
}

func TestTimeNeverRunsAhead(t *testing.T) {
	var c calendar
	ahead := &message{Timestamp: float64(noon.Add(time.Minute).Unix())}
	must(t, c.date(ahead, noon))
	equal(t, "time", ahead.time, noon)
	if c.date(&message{Timestamp: float64(noon.AddDate(0, 0, -2).Unix())}, noon) == nil {
		t.Error("a message two days behind the stream is believed")
	}
}

func FuzzFrame(f *testing.F) {
	for _, text := range append(garbage(), frame(noon, 1, announcement+`,"raw":%q`, rawWithOTC)) {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if events, err := eventsOf(text); err != nil && events != nil {
			t.Errorf("%q despite the error %v", events, err)
		}
	})
}

func BenchmarkRealMessages(b *testing.B) {
	var d decoder
	for lines, i := recorded(b), 0; b.Loop(); i++ {
		m, err := parseFrame([]byte(lines[i%len(lines)]), func(string) {})
		must(b, err)
		must(b, new(calendar).date(m, noon))
		must(b, d.decode(m, func(*mrt.Event) {}))
	}
}
