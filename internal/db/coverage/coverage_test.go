package coverage

import (
	"fmt"
	"path/filepath"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/db/database"
	"github.com/bgpscope/bgpscope/internal/ingest/archive"
)

func hour(h int) time.Time { return time.Date(2008, 2, 24, h, 0, 0, 0, time.UTC) }

func hours(from, until int) archive.Period {
	return archive.Period{From: hour(from), Until: hour(until)}
}

func slot(kind archive.Kind, h int, status Status, reason string) Slot {
	return Slot{Collector: "rrc00", Kind: kind, Period: hours(h, h+1), Name: fmt.Sprint(kind, h), Status: status, Reason: reason}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func value[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func newDB(t *testing.T) *database.DB {
	db := value(database.Open(t.Context(), filepath.Join(t.TempDir(), "test.db"), database.Create))
	t.Cleanup(func() { db.Close() })
	return db
}

func TestGapsJoinOnlyNeighboursWithOneReason(t *testing.T) {
	slots := []Slot{
		slot(archive.RIB, 0, Empty, ""),
		slot(archive.Updates, 0, Empty, ""),
		slot(archive.Updates, 1, Missing, "404"),
		slot(archive.Updates, 2, Missing, "404"),
		slot(archive.Updates, 3, Missing, "503"),
		slot(archive.Updates, 4, OK, ""),
		slot(archive.Updates, 5, Missing, "503"),
		slot(archive.Updates, 6, Missing, "503"),
	}
	slots[7].Collector = "rrc01"
	joined := Slot{Collector: "rrc00", Kind: archive.Updates, Period: hours(1, 3), Status: Missing, Reason: "404"}
	equal(t, "gaps", Gaps(slots), []Slot{slots[0], joined, slots[4], slots[6], slots[7]})
}

func TestANightFromBeginToPrune(t *testing.T) {
	ctx, db := t.Context(), newDB(t)
	night, untouched := Night{Day: hour(0), Collector: "rrc00"}, Night{Day: hour(0), Collector: "rrc01"}
	expect := func(when string, gaps bool) {
		t.Helper()
		equal(t, when, value(Nights(ctx, db, time.Time{})), []Night{night, untouched})
		equal(t, "gaps "+when, night.HasGaps(), gaps)
	}
	must(t, Begin(ctx, db, hour(0), []archive.Collector{"rrc01", "rrc00"}))
	expect("when begun", true)

	slots := []Slot{slot(archive.RIB, 0, OK, ""), slot(archive.Updates, 0, Empty, "")}
	must(t, Record(ctx, db, hours(0, 1), slots, hour(2)))
	night.HasRIB, night.OK, night.Empty = true, 1, 1
	expect("during the day", false)

	slots = append(slots, slot(archive.Updates, 1, Missing, "404"), slot(archive.Updates, 2, Damaged, "cut"))
	must(t, Record(ctx, db, hours(0, 24), slots, hour(25)))
	night.Finished, night.Missing, night.Damaged, night.FirstTried, night.LastTried = true, 1, 1, hour(25), hour(25)
	expect("after the day", true)
	equal(t, "slots", value(Slots(ctx, db, hour(0))), slots)

	must(t, Begin(ctx, db, hour(0), []archive.Collector{"rrc00"}))
	must(t, Record(ctx, db, hours(0, 24), slots[:2], hour(49)))
	night.Missing, night.Damaged, night.LastTried = 0, 0, hour(49)
	expect("after another try", false)

	must(t, Prune(ctx, db, hour(23)))
	expect("after pruning within the day", false)
	must(t, Prune(ctx, db, hour(24)))
	equal(t, "nights", value(Nights(ctx, db, time.Time{})), nil)
	equal(t, "slots", value(Slots(ctx, db, hour(0))), nil)
}

func TestLiveHeardIsTheLaterClock(t *testing.T) {
	ctx, db := t.Context(), newDB(t)
	must(t, SetLiveHeard(ctx, db, time.Time{}))
	equal(t, "at first", value(LiveHeard(ctx, db)), time.Time{})
	value(db.Write(ctx, `INSERT OR REPLACE INTO facts VALUES ('latest', ?)`, hour(2).Unix()))
	for heard, want := range map[int]int{1: 2, 3: 3} {
		must(t, SetLiveHeard(ctx, db, hour(heard)))
		equal(t, "heard", value(LiveHeard(ctx, db)), hour(want))
	}
}

func TestDays(t *testing.T) {
	ctx, db := t.Context(), newDB(t)
	bounds := func() []any {
		first, last, nightly, err := Bounds(ctx, db)
		return []any{first, last, nightly, err}
	}
	equal(t, "no bounds", bounds(), []any{time.Time{}, time.Time{}, false, nil})
	for i, h := range []int{-5, 23, 24, 30, 48} {
		value(db.Write(ctx, `INSERT INTO files (digest, name, status, learned, first_event, last_event, events) VALUES (?, '', 'complete', ?, ?, ?, 1)`,
			[]byte{byte(i)}, h == 23, hour(h).Unix(), hour(h+2).Unix()))
		for _, severity := range []anomaly.Severity{anomaly.Low, anomaly.High} {
			value(db.Write(ctx, `INSERT INTO incidents (kind, severity, score, state, first_seen, last_seen, peers, prefix_count, summary, evidence, rules)
				VALUES ('moas', ?1, 0, 'open', ?2, ?2, 1, 1, '', '[]', '[]')`, int(severity), hour(h).Unix()))
		}
	}
	equal(t, "bounds", bounds(), []any{hour(-5), hour(50), false, nil})
	must(t, Begin(ctx, db, hour(72), []archive.Collector{"rrc00"}))
	equal(t, "bounds with a job", bounds(), []any{hour(-5), hour(72), true, nil})
	equal(t, "files", value(Files(ctx, db, hour(24), hour(48))), []File{{hour(23), hour(25), true}, {hour(24), hour(26), false}, {hour(30), hour(32), false}})
	equal(t, "incidents", value(HighIncidents(ctx, db, hour(0), hour(48))), []DayCount{{hour(0), 1}, {hour(24), 2}})
}
