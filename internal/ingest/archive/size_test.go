package archive

import "testing"

func TestSizes(t *testing.T) {
	for text, want := range map[string]Size{"0": 0, "12B": 12, "500MB": 500e6, "1.5 GiB": 3 << 29, "10g": 10 << 30, "999999999999999T": 1 << 62} {
		if got, err := ParseSize(text); got != want || err != nil {
			t.Errorf("%s is %d, %v; want %d", text, got, err, want)
		}
	}
}
