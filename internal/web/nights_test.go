package web

import (
	"fmt"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/bgpscope/bgpscope/internal/present/report"
)

func describeNights(r *rig, query string) (lines []string) {
	for _, n := range decode[report.Strip](r, apiRoot+"/nights"+query).Nights {
		lines = append(lines, fmt.Sprintf("%s %s: %s", n.Day.Format("01-02"), n.Data, n.Detail))
	}
	return lines
}

func fileRow(first, last string) string {
	return fmt.Sprintf(`INSERT INTO files VALUES (randomblob(32), 'f', 'complete', 0, unixepoch('2008-%s'), unixepoch('2008-%s'), 1);`, first, last)
}

func TestNights(t *testing.T) {
	r, _ := madeRig(t, fileRow("02-01 00:00:03", "02-01 11:59")+fileRow("02-01 12:00", "02-01 23:59")+
		fileRow("02-03 00:00", "02-03 06:00")+fileRow("02-03 02:00", "02-03 05:00")+fileRow("02-03 22:00", "02-04 01:00")+`
		INSERT INTO nights SELECT unixepoch(value), 'rrc00', unixepoch(value, '+1 day'), 1, 1 FROM json_each('["2008-02-05", "2008-02-06", "2008-02-07"]');
		INSERT INTO slots SELECT unixepoch(column1), 'rrc00', column2, 0, 0, '', column3, '' FROM (VALUES
			('2008-02-05', 'rib', 'ok'), ('2008-02-05', 'updates', 'ok'), ('2008-02-06', 'rib', 'ok'), ('2008-02-06', 'updates', 'missing'), ('2008-02-07', 'updates', 'missing'))`)
	want := []string{
		"02-01 complete: the whole day, in 2 files",
		"02-02 none: no data",
		"02-03 partial: 8h of the day, in 3 files",
		"02-04 partial: 1h of the day, in 1 file",
		"02-05 complete: rrc00: 2 files",
		"02-06 partial: rrc00: 1 file, 1 missing, 0 damaged",
		"02-07 none: no data",
	}
	if diff := cmp.Diff(want, describeNights(r, "")); diff != "" {
		t.Error(diff)
	}
}

func TestStripGoesBackToTheFilter(t *testing.T) {
	r, _ := madeRig(t, fileRow("01-01 00:00", "01-01 01:00")+fileRow("06-30 00:00", "06-30 01:00"))
	for query, last := range map[string]string{"": "06-30", "?until=2008-06-20": "06-30", "?until=2008-03-01": "03-14"} {
		if got := describeNights(r, query); len(got) != 28 || got[27][:5] != last {
			t.Errorf("%q should end on %s: %q", query, last, got)
		}
	}
}

func TestAJobThatHasStoppedLeavesEmptyNights(t *testing.T) {
	r, _ := madeRig(t, fmt.Sprintf(`INSERT INTO nights VALUES (%d, 'rrc00', 0, 1, 1)`, time.Now().UTC().Truncate(24*time.Hour).AddDate(0, 0, -5).Unix()))
	if got := describeNights(r, ""); len(got) < 5 {
		t.Errorf("the strip should reach yesterday: %q", got)
	}
}
