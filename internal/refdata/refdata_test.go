package refdata

import (
	"crypto/sha256"
	"encoding/binary"
	"reflect"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

const watchlist = "192.0.2.0/24 AS64500\n"

func TestNoFilesGiveNoData(t *testing.T) {
	if d, err := Load(Files{}); err != nil || !reflect.ValueOf(d).IsZero() {
		t.Errorf("got %+v, %v", d, err)
	}
}

func TestEachKindIsLoaded(t *testing.T) {
	d, err := Load(Files{
		Relationships: testenv.File(t, "as-rel.txt", "64500|64501|-1\n"),
		Orgs:          testenv.File(t, "orgs.jsonl", `{"type":"Organization","organizationId":"EX","name":"Example"}`+"\n"+`{"type":"ASN","asn":"64500","organizationId":"EX"}`),
		Names:         testenv.File(t, "asn.txt", "64501 OTHER, NL\n"),
		RPKI:          []string{testenv.File(t, "rpki.json", `{"roas": [{"asn": 64500, "prefix": "192.0.2.0/24", "maxLength": 24}]}`)},
		Delegations:   []string{testenv.File(t, "delegated", "ripencc|NL|ipv4|193.0.0.0|2048|19930901|allocated\n")},
		Watch:         []string{testenv.File(t, "watch.txt", watchlist)},
	})
	if err != nil {
		t.Fatal(err)
	}
	org, _ := d.Orgs.Of(64500)
	name, _ := d.Names.Of(64501)
	if d.Graph.Len() != 2 || org.Name != "Example" || name != "OTHER" || d.RPKI.VRPs() != 1 || d.Delegations == nil || d.Watch == nil {
		t.Errorf("got %+v", d)
	}
}

func TestTheSameFaultyFileIsAlwaysReported(t *testing.T) {
	files := Files{Relationships: testenv.File(t, "as-rel.txt", strings.Repeat("1|2|-1\n", 1000)+"junk\n"), Watch: []string{"absent.yml"}}
	for range 20 {
		if d, err := Load(files); err == nil || !strings.Contains(err.Error(), "as-rel.txt") || !reflect.ValueOf(d).IsZero() {
			t.Fatalf("got %+v, %v", d, err)
		}
	}
}

func TestWatchFingerprintIsTheReleasedOne(t *testing.T) {
	d, err := Load(Files{Watch: []string{testenv.File(t, "watch.txt", watchlist)}})
	sum := sha256.Sum256([]byte(watchlist + "192.0.2.0/24 [AS64500]\n"))
	if want := binary.BigEndian.Uint64(sum[:]) | 1; err != nil || d.WatchFingerprint != want {
		t.Errorf("got %x, %v; want %x", d.WatchFingerprint, err, want)
	}
}
