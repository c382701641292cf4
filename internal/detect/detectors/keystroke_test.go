package detectors

import "testing"

func TestOneKeystrokeApart(t *testing.T) {
	for pair, want := range map[[2]string]bool{
		{"5100", "5100"}: false, {"5100", "5101"}: true, {"5100", "510"}: true, {"5100", "51000"}: true,
		{"5100", "1500"}: true, {"5100", "0105"}: false, {"5100", "51"}: false, {"11", "111"}: true,
	} {
		if oneKeystrokeApart(pair[0], pair[1]) != want || oneKeystrokeApart(pair[1], pair[0]) != want {
			t.Errorf("%v: want %v", pair, want)
		}
	}
}
