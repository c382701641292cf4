package outbox

import (
	"errors"
	"path/filepath"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/db/database"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func newTables(t *testing.T) *Tables {
	db, err := database.Open(t.Context(), filepath.Join(t.TempDir(), "test.db"), database.Create)
	must(t, err)
	t.Cleanup(func() { db.Close() })
	tables := &Tables{DB: db}
	must(t, tables.Enrol(t.Context(), []string{"a", "b"}, time.Now()))
	return tables
}

func TestSettleKeepsHeldEntriesAndThoseOfOthers(t *testing.T) {
	ctx, tables := t.Context(), newTables(t)
	_, err := tables.DB.Write(ctx, `INSERT OR REPLACE INTO facts VALUES ('latest', 160);
		INSERT INTO incidents (id, kind, severity, score, state, first_seen, last_seen, peers, prefix_count, summary, evidence, rules)
		SELECT value, 'moas', 1, 0, 'open', 0, 100, 1, 1, '', '[]', '[{"groups":["noc"]}]' FROM json_each('[1,2]')`)
	must(t, err)
	told := []Told{{ID: 1, Heard: true, Severity: anomaly.Low, State: anomaly.Open, Reopenings: 3}}
	must(t, tables.Update(ctx, "a", func(tx Tx) error { return tx.Record(ctx, told) }))
	must(t, tables.Update(ctx, "a", func(tx Tx) error { return tx.Settle(ctx, []int64{2}) }))
	entry := func(id int64) Entry {
		return Entry{Severity: anomaly.Low, State: anomaly.Open, Idle: time.Minute, Watched: true, Groups: []string{"noc"}, Told: Told{ID: id}}
	}
	for destination, want := range map[string][]Entry{"a": {entry(2)}, "b": {entry(1), entry(2)}} {
		must(t, tables.Update(ctx, destination, func(tx Tx) error {
			got, err := tx.Entries(ctx)
			equal(t, destination, got, want)
			return err
		}))
	}
	open, err := tables.ToldOpen(ctx, "a")
	must(t, err)
	equal(t, "told", open, told)
}

func TestOnlyTheNewPartsOfAGapAreTold(t *testing.T) {
	ctx, tables := t.Context(), newTables(t)
	gap := func(from, until int64) Gap { return Gap{From: time.Unix(from, 0), Until: time.Unix(until, 0)} }
	for _, step := range [][]Gap{{gap(10, 20), gap(10, 20)}, {gap(12, 15)}, {gap(5, 30), gap(5, 10), gap(20, 30)}} { // recorded, then told
		must(t, tables.RecordGaps(ctx, step[:1]))
		must(t, tables.Update(ctx, "a", func(tx Tx) error {
			got, err := tx.TakeGaps(ctx)
			equal(t, "gaps", append([]Gap{}, got...), step[1:])
			return err
		}))
	}
}

func TestMessagesWaitInOrderUntilDelivered(t *testing.T) {
	ctx, tables := t.Context(), newTables(t)
	queue := func(tx Tx) error { return tx.Queue(ctx, time.Unix(7, 0), [][]byte{{1}, {2}}) }
	must(t, tables.Update(ctx, "a", queue))
	_ = tables.Update(ctx, "a", func(tx Tx) error { return errors.Join(queue(tx), errors.New("rolled back")) })
	messages, err := tables.Waiting(ctx, "a")
	if err != nil || len(messages) != 2 || messages[0].Body[0] != 1 || messages[0].Made.Unix() != 7 || messages[0].Key == messages[1].Key {
		t.Fatal(messages, err)
	}
	must(t, tables.Delivered(ctx, messages[0]))
	left, err := tables.CountWaiting(ctx, "a")
	must(t, err)
	equal(t, "left", left, 1)
}
