package phrase

import "testing"

func TestSafePage(t *testing.T) {
	got := string(SafePage([]byte("<p>\n\tZürich\x1b[2J\u202eten\u0085</p>")))
	if want := "<p>\n\tZürich\\x1b[2J\\u202eten\\u0085</p>"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
