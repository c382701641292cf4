package alerts

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
	"github.com/bgpscope/bgpscope/internal/present/advice"
	"github.com/bgpscope/bgpscope/internal/present/impact"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

const (
	shownPrefixes = 10
	shownPaths    = 5
)

type shownIncident struct {
	scandb.Alert
	impact.Impact
	NextSteps []advice.Step `json:"next_steps,omitempty"`
}

// Show prints one incident with its evidence, next steps, impact and paths.
func (p Printer) Show(i scandb.Alert, did impact.Impact, steps []advice.Step) error {
	if p.Format != output.FormatTable {
		return output.WriteAll(p.Out, p.Format, []shownIncident{{i, did, steps}})
	}
	var b strings.Builder
	fmt.Fprintf(&b, "Incident %d: %s, %s (score %d)\n", i.ID, i.Kind, i.Severity, i.Score)
	if lead := advice.Lead(i); lead != "" {
		fmt.Fprintln(&b, lead)
	}
	fmt.Fprintln(&b, phrase.Safe(i.Summary))
	section(&b, "", p.facts(i))
	section(&b, "Evidence", evidence(i.Incident))
	section(&b, "Next steps", nextSteps(steps))
	section(&b, "Actions", actions(i.Actions))
	if did.Reach != nil {
		section(&b, "Reach", lines(did.Reach.Sentences()...))
	}
	if did.Routers != nil {
		section(&b, "Our routers", lines(did.Routers.Sentence()))
		section(&b, "", choices(did.Routers.Choices))
	}
	section(&b, "Prefixes", p.prefixes(i.Incident))
	if i.Story != nil {
		section(&b, "Paths before", paths(i.Story.Before))
		section(&b, "Paths during", paths(i.Story.During))
	}
	_, err := io.WriteString(p.Out, b.String())
	return err
}

func section(b *strings.Builder, title string, table *output.Table) {
	if table.Len() == 0 {
		return
	}
	if b.WriteByte('\n'); title != "" {
		b.WriteString(title + "\n")
	}
	table.Indent = "  "
	b.WriteString(table.String())
}

func (p Printer) facts(i scandb.Alert) *output.Table {
	t := output.NewTable()
	if i.Suspect != 0 {
		t.Add("Suspect", p.Names.Label(i.Suspect))
	}
	if len(i.Victims) > 0 {
		t.Add("Victims", phrase.List(p.Names.Labels(i.Victims), 8))
	}
	t.Add("First seen", phrase.Time(i.FirstSeen)+" UTC")
	t.Add("Last seen", phrase.Time(i.LastSeen)+" UTC")
	t.Add("State", describeState(i))
	t.Add("Peers", phrase.Count(i.Peers))
	for _, rule := range i.Rules {
		text := strings.TrimSuffix(rule.Subject+": "+rule.Description, ": ")
		if len(rule.Groups) > 0 {
			text += " (group " + strings.Join(rule.Groups, ", ") + ")"
		}
		t.Add("Watched", text)
	}
	return t
}

func evidence(i anomaly.Incident) *output.Table {
	t := output.NewTable().AlignRight(0)
	for _, e := range i.Evidence {
		t.Add(fmt.Sprintf("%+d", e.Weight), e.Name, e.Text)
	}
	return t
}

func nextSteps(steps []advice.Step) *output.Table {
	t := output.NewTable().AlignRight(0)
	for i, step := range steps {
		t.Add(fmt.Sprint(i+1, "."), step.Text)
	}
	return t
}

func actions(record []scandb.Action) *output.Table {
	t := output.NewTable("WHEN", "WHO", "WHAT", "COMMENT")
	for _, a := range record {
		t.Add(phrase.Time(a.Time), cmp.Or(a.Operator, "-"), string(a.Verb), cmp.Or(a.Comment, "-"))
	}
	return t
}

func lines(sentences ...string) *output.Table {
	t := output.NewTable()
	for _, sentence := range sentences {
		t.Add(sentence)
	}
	return t
}

func choices(routers []impact.Choice) *output.Table {
	t := output.NewTable("ROUTER", "BAD ROUTE", "AT STEP", "EXIT", "PATH")
	for _, c := range routers {
		outcome := "loses"
		if c.Bad {
			outcome = "wins"
		}
		t.Add(c.Router, outcome, c.Step, cmp.Or(c.Exit, "-"), cmp.Or(c.Path.String(), "-"))
	}
	return t
}

func (p Printer) prefixes(i anomaly.Incident) *output.Table {
	t := output.NewTable("PREFIX", "ORIGIN", "INSIDE", "FIRST SEEN", "LAST SEEN", "STATE")
	for _, a := range i.Prefixes[:min(len(i.Prefixes), shownPrefixes)] {
		inside := "-"
		if a.Cover.IsValid() {
			inside = a.Cover.String()
		}
		t.Add(a.Prefix.String(), p.Names.Label(a.Origin), inside, phrase.Time(a.FirstSeen), phrase.Time(a.LastSeen), string(a.State))
	}
	if more := len(i.Prefixes) - shownPrefixes; more > 0 {
		t.Add("and "+phrase.Count(more)+" more", "(see --format jsonl)")
	}
	return t
}

// paths shows the shortest samples, which are the easiest to read.
func paths(samples []anomaly.Sample) *output.Table {
	samples = slices.SortedStableFunc(slices.Values(samples), func(a, b anomaly.Sample) int { return cmp.Compare(a.Path.Len(), b.Path.Len()) })
	t := output.NewTable("PREFIX", "PEER", "PATH")
	for _, s := range samples[:min(len(samples), shownPaths)] {
		t.Add(s.Prefix.String(), s.PeerIP.String(), s.Path.String())
	}
	return t
}
