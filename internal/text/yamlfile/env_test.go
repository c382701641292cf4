package yamlfile

import (
	"strings"
	"testing"
)

func TestExpandEnv(t *testing.T) {
	t.Setenv("TOKEN", "a$b")
	t.Setenv("BLANK", "")
	for text, want := range map[string]string{"${TOKEN}x": "a$bx", "/$TOKEN/": "/a$b/", "$$TOKEN": "$TOKEN", "5$ $1": "5$ $1"} {
		if got, err := ExpandEnv(text); got != want || err != nil {
			t.Errorf("ExpandEnv(%q) = %q, %v; want %q", text, got, err, want)
		}
	}
	for text, want := range map[string]string{"secret${BLANK}": "BLANK is not set", "secret${TOKEN": "malformed", "secret${A:-b}": "malformed"} {
		if _, err := ExpandEnv(text); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("ExpandEnv(%q) fails with %v, want %q", text, err, want)
		}
	}
}
