package web

import (
	"net/http"
	"os"
	"testing"

	"github.com/bgpscope/bgpscope/internal/db/database"
)

func TestTheSiteFollowsADatabaseThatIsRebuilt(t *testing.T) {
	r, old := madeRig(t, `INSERT INTO facts VALUES ('latest', 1111)`)
	r.expect("/metrics", http.StatusOK, "timestamp_seconds 1111")
	old.Close()
	if err := os.Remove(old.Path); err != nil {
		t.Fatal(err)
	}
	r.expect(healthPath, http.StatusServiceUnavailable)
	rebuilt := must(database.Open(t.Context(), old.Path, database.Create))
	defer rebuilt.Close()
	must(rebuilt.Write(t.Context(), `INSERT INTO facts VALUES ('latest', 2222)`))
	r.expect(healthPath, http.StatusOK)
	r.expect("/metrics", http.StatusOK, "timestamp_seconds 2222")
}
