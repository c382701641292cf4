package notify

import "strings"

// In a chat, a few gaps and the next steps of a few incidents leave room for the other incidents.
const (
	chatGaps     = 5
	chatGapBytes = 300
	chatAdvised  = 3
	leftOutRoom  = 400
)

// paragraphs returns as much of a digest as fits into one message of a chat, where cost says how
// much room a paragraph takes. The last paragraph counts what is left out.
func (d *digest) paragraphs(room int, cost func(text string) int) (taken []string) {
	room -= leftOutRoom
	add := func(text string) bool {
		if cost(text) > room {
			return false
		}
		taken, room = append(taken, text), room-cost(text)
		return true
	}
	if len(d.roas) > 0 {
		return d.roaLines(add)
	}
	gaps, notices := d.gaps, d.notices
	for len(gaps) > 0 && len(taken) < chatGaps && add(clip(gapSentence(gaps[0]), chatGapBytes)) {
		gaps = gaps[1:]
	}
	// An incident whose details are too long for the room may still be named.
	for len(notices) > 0 && (add(notices[0].paragraph()) || len(notices) == len(d.notices) && add(notices[0].headline()+"\n"+notices[0].details()[0])) {
		steps := notices[0].nextSteps()
		for len(d.notices)-len(notices) < chatAdvised && len(steps) > 1 && !add(strings.Join(steps, "\n")) {
			steps = steps[:len(steps)-1]
		}
		notices = notices[1:]
	}
	if rest := leftOut(notices, gaps); rest != "" {
		taken = append(taken, rest)
	}
	return taken
}

func (n *notice) paragraph() string { return n.headline() + "\n" + strings.Join(n.details(), "\n") }

// text returns a digest as plain text of at most limit bytes.
func (d *digest) text(limit int) string {
	const separator = "\n\n"
	paragraphs := d.paragraphs(limit-len(d.subject()), func(text string) int { return len(separator) + len(text) })
	return strings.Join(append([]string{d.subject()}, paragraphs...), separator)
}
