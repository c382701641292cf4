package archive

import (
	"path/filepath"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/bgpscope/bgpscope/internal/ingest/archive/archivetest"
)

func TestPacificTimeAgreesWithTheZonesDatabase(t *testing.T) {
	const eqix Collector = "route-views.eqix"
	zone, err := time.LoadLocation("America/Los_Angeles")
	if err != nil {
		t.Fatal(err)
	}
	for at := days("2001-01-01", 0).From; at.Before(pacificUntilEqix); at = at.Add(time.Hour) {
		shown := eqix.clockAt(at)
		if want := at.In(zone).Format(time.DateTime); shown.Format(time.DateTime) != want {
			t.Fatalf("at %v the clock shows %v, want %s", at, shown, want)
		}
		if repeated := eqix.clockAt(at.Add(time.Hour)).Equal(shown); !repeated && !eqix.fromClock(shown).Equal(at) {
			t.Fatalf("%v comes back as %v", at, eqix.fromClock(shown))
		}
	}
}

func TestOldFilesAreFoundByTheirCollectorsClock(t *testing.T) {
	server := archivetest.New(t)
	for _, collector := range []string{"route-views2", "rrc00"} {
		for _, name := range []string{"rib.20021231.1500.gz", "rib.20021231.1700.gz", "rib.20030101.1700.gz", "rib.20030203.2000.gz"} {
			server.Put(archivetest.Path(collector, name), nil)
		}
	}
	client := newClient(t, server, patient)
	for _, c := range []struct {
		collector Collector
		day, want string
	}{
		{"route-views2", "2003-01-01", "rib.20021231.1700.gz"},
		{"route-views2", "2003-02-03", "rib.20030203.2000.gz"},
		{"rrc00", "2003-01-01", "rib.20030101.1700.gz"},
	} {
		if got := listNames(t, client, c.collector, RIB, days(c.day, 1)); got != c.want {
			t.Errorf("%s has %q on %s, want %s", c.collector, got, c.day, c.want)
		}
	}
	f, _ := parseFile("route-views2", "rib.20021231.1700.gz")
	if month := filepath.Base(filepath.Dir(client.cache.Path(f))); month != "2002.12" {
		t.Errorf("the cache has it under %s, unlike the archive", month)
	}
}
