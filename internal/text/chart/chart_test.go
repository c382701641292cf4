package chart

import (
	"encoding/xml"
	"html/template"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

const awkward = `<a href="x">&`

func checkMarkup(t rapid.TB, picture template.HTML) {
	t.Helper()
	if err := xml.Unmarshal([]byte(picture), new(struct{})); err != nil {
		t.Fatalf("%v in %s", err, picture)
	}
	for _, bad := range []string{"<a ", "NaN", "Inf", "%!"} {
		if strings.Contains(string(picture), bad) {
			t.Fatalf("%q in %s", bad, picture)
		}
	}
}

var (
	counts = regexp.MustCompile(`class="count"[^>]*>(\d+) `)
	boxes  = regexp.MustCompile(`<rect x="([-\d.]+)" y="([-\d.]+)" width="([\d.]+)"`)
)

func drawGraph(t *rapid.T) Graph {
	g := Graph{Unit: "peer", Roles: map[bgp.ASN]Role{1: Victim, 2: Suspect}, Always: []bgp.ASN{1}, Name: func(bgp.ASN) string { return awkward }}
	for range rapid.IntRange(1, 60).Draw(t, "paths") {
		var path Path
		for _, asn := range rapid.SliceOfN(rapid.IntRange(3, 12), 0, 6).Draw(t, "hops") {
			path.Hops = append(path.Hops, bgp.ASN(asn))
		}
		end := rapid.SampledFrom([][]bgp.ASN{{1}, {2}, {2, 5, 6, 7, 8, 1}}).Draw(t, "end")
		path.Hops, path.Bad = append(path.Hops, end...), end[0] == 2
		g.Paths = append(g.Paths, path)
	}
	return g
}

func TestGraphCountsEveryPathAndMarksBothParties(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		g := drawGraph(t)
		picture, counted, bad := string(Graphs(g)[0]), 0, false
		checkMarkup(t, template.HTML(picture))
		for _, match := range counts.FindAllStringSubmatch(picture, -1) {
			n, _ := strconv.Atoi(match[1])
			counted += n
		}
		for _, path := range g.Paths {
			bad = bad || path.Bad
		}
		if counted != len(g.Paths) || !strings.Contains(picture, `"as victim"`) || strings.Contains(picture, `"as suspect"`) != bad {
			t.Fatalf("%d of %d paths in %s", counted, len(g.Paths), picture)
		}
	})
}

func TestGraphBoxesFitAndDoNotOverlap(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		reached := map[string]float64{} // by row; its boxes are drawn from the left
		for _, box := range boxes.FindAllStringSubmatch(string(Graphs(drawGraph(t))[0]), -1) {
			left, _ := strconv.ParseFloat(box[1], 64)
			width, _ := strconv.ParseFloat(box[3], 64)
			if left < reached[box[2]] || left+width > maxColumns*columnWidth || box[2][0] == '-' {
				t.Fatalf("%s, after %v", box[0], reached[box[2]])
			}
			reached[box[2]] = left + width
		}
	})
}

func TestTimelineOfAnySpan(t *testing.T) {
	start := time.Date(2008, 2, 24, 18, 47, 57, 0, time.UTC)
	for _, span := range []time.Duration{0, time.Second, 7 * time.Minute, 3 * time.Hour, 30 * time.Hour, 40 * day, 4000 * day} {
		end := start.Add(span)
		lane := Lane{Title: awkward, Steps: []Step{{start, 3}, {end, 0}}}
		picture := Timeline{First: start, Last: end, Lanes: []Lane{lane}, Marks: []time.Time{start, end}}.SVG()
		checkMarkup(t, picture)
		checkMarkup(t, Timeline{First: start, Last: end, Lanes: []Lane{lane}, Marks: []time.Time{start}}.HTML())
		checkMarkup(t, Spans(awkward, []Span{{Title: awkward, First: start, Last: end}}))
		if ticks := strings.Count(string(picture), `"tick"`); ticks < 1 || ticks > maxTicks {
			t.Errorf("%v has %d ticks", span, ticks)
		}
	}
}

func TestLaneIsDrawnToScale(t *testing.T) {
	start := time.Unix(0, 0)
	steps := []Step{{start, 10}, {start.Add(6 * time.Hour), 4}}
	picture := Timeline{First: start, Last: start.Add(12 * time.Hour), Lanes: []Lane{{Steps: steps}, {Steps: steps, Baseline: true}}}.SVG()
	for _, want := range []string{`d="M0 10H7.14V0H50V6H100V10Z"`, `d="M0 10V0H50V6H100V10Z"`} {
		if !strings.Contains(string(picture), want) {
			t.Errorf("no %s in %s", want, picture)
		}
	}
}
