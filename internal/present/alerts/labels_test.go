package alerts

import (
	"strings"
	"testing"
)

func TestLabelsCannotSteerATerminal(t *testing.T) {
	var m Metrics
	m.Gauges("waiting", "Messages.", "destination", map[string]int{"a\x1b\u202e\"\nb": 1})
	if want := `bgpscope_waiting{destination="a\\x1b\\u202e\"\nb"} 1`; !strings.Contains(m.String(), want) {
		t.Errorf("got %s, want %s", m.String(), want)
	}
}
