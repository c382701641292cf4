package notify

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// maxSentence bounds, in bytes, a text that a user or a server may have written.
const maxSentence = 1000

// clip cuts text to at most limit bytes, between characters.
func clip(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	return strings.ToValidUTF8(text[:limit-len("...")], "") + "..."
}

// subject says what a digest holds, in one line that has no text of users'.
func (d *digest) subject() string {
	var parts []string
	switch {
	case d.isTest():
		return d.notices[0].testSubject()
	case len(d.roas) > 0:
		return "bgpscope: " + phrase.Plural(len(d.roas), "change") + " to the ROAs of watched space"
	case len(d.notices) == 1:
		parts = append(parts, d.notices[0].headline())
	case len(d.notices) > 1:
		parts = append(parts, tally(d.notices))
	}
	if len(d.gaps) > 0 {
		parts = append(parts, phrase.Plural(len(d.gaps), "gap")+" in the data")
	}
	if len(d.notices) > 0 && d.notices[0].Watched > 0 {
		return fmt.Sprintf("bgpscope: your %v: %s", d.notices[0].Prefixes[0].Prefix, strings.Join(parts, "; "))
	}
	return "bgpscope: " + strings.Join(parts, "; ")
}

// tally returns "3 incidents (1 high, 2 medium)".
func tally(notices []notice) string {
	counts := map[anomaly.Severity]int{}
	for _, n := range notices {
		counts[n.Severity]++
	}
	var parts []string
	for severity := anomaly.High; severity >= anomaly.Info; severity-- {
		if counts[severity] > 0 {
			parts = append(parts, fmt.Sprintf("%s %v", phrase.Count(counts[severity]), severity))
		}
	}
	return fmt.Sprintf("%s (%s)", phrase.Plural(len(notices), "incident"), strings.Join(parts, ", "))
}

// leftOut says what a message had no room for, or returns "".
func leftOut(notices []notice, gaps []Gap) string {
	var parts []string
	if len(notices) > 0 {
		parts = append(parts, tally(notices)+", which 'bgpscope alerts' lists")
	}
	if len(gaps) > 0 {
		parts = append(parts, phrase.Plural(len(gaps), "gap")+" in the data")
	}
	if parts == nil {
		return ""
	}
	return "Left out for lack of room: " + strings.Join(parts, "; ") + "."
}

// headline returns "[high] more-specific by AS64496, incident 7: new".
func (n *notice) headline() string {
	what, news := string(n.Kind), string(n.change)
	if n.Suspect != 0 {
		what += " by " + n.Suspect.String()
	}
	if n.change == escalated {
		news += " from " + n.before.Severity.String()
	}
	if n.change != ended && n.State == anomaly.Ended {
		news += ", already ended"
	}
	return fmt.Sprintf("[%v] %s, incident %d: %s", n.Severity, what, n.ID, news)
}

// details returns what follows the headline, in lines without control characters.
func (n *notice) details() []string {
	lines := []string{n.Summary, n.timing(), "Prefixes: " + n.prefixList()}
	if n.lead != "" {
		lines = []string{n.lead, n.Summary, lines[2]}
	}
	if len(n.Victims) > 0 {
		lines = append(lines, "Victims: "+phrase.List(n.Victims, 5))
	}
	if len(n.Rules) > 0 {
		lines = append(lines, "Watched: "+n.ruleList())
	}
	if n.url != "" {
		lines = append(lines, "Details: "+n.url)
	}
	for i, line := range lines {
		lines[i] = clip(phrase.Safe(line), maxSentence)
	}
	return lines
}

const nextStepsHeading = "Next steps:"

// nextSteps returns a heading and a numbered line for each step, or nil.
func (n *notice) nextSteps() []string {
	if len(n.steps) == 0 {
		return nil
	}
	lines := []string{nextStepsHeading}
	for i, step := range n.steps {
		lines = append(lines, fmt.Sprintf("%d. %s", i+1, clip(step.Text, maxSentence)))
	}
	return lines
}

func (n *notice) timing() string {
	seen := fmt.Sprintf("Seen by %s from %s UTC", phrase.Plural(n.Peers, "peer"), phrase.Time(n.FirstSeen))
	if n.State == anomaly.Open {
		return seen + ", and still open."
	}
	return fmt.Sprintf("%s until %s UTC (%s).", seen, phrase.Time(n.LastSeen), phrase.Duration(n.LastSeen.Sub(n.FirstSeen)))
}

func (n *notice) prefixList() string {
	var prefixes []string
	for _, affected := range n.Prefixes {
		prefixes = append(prefixes, affected.Prefix.String())
	}
	prefixes = slices.Compact(prefixes)
	list := strings.Join(prefixes, ", ")
	if rest := n.PrefixCount - len(prefixes); rest > 0 {
		list += fmt.Sprintf(" and %s more", phrase.Count(rest))
	}
	return list
}

func (n *notice) ruleList() string {
	rules := make([]string, len(n.Rules))
	for i, rule := range n.Rules {
		if rules[i] = rule.Subject; rule.Description != "" {
			rules[i] += " (" + clip(rule.Description, 200) + ")"
		}
	}
	return phrase.List(rules, 3)
}

// gapSentence returns a gap as one line without control characters.
func gapSentence(g Gap) string {
	text := fmt.Sprintf("Gap in the data: %s %s %s from %s until %s UTC", g.Collector, g.Kind, g.Status, phrase.Time(g.From), phrase.Time(g.Until))
	if g.Reason != "" {
		text += ": " + g.Reason
	}
	return clip(phrase.Safe(text), maxSentence)
}
