package store_test

import (
	"context"
	"fmt"
	"log"
	"net/netip"
	"os"
	"path/filepath"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/mrt"
	"github.com/bgpscope/bgpscope/store"
)

func ExampleStore() {
	ctx := context.Background()
	folder, _ := os.MkdirTemp("", "example")
	defer os.RemoveAll(folder)
	db, err := store.Open(ctx, filepath.Join(folder, "bgpscope.db"), store.Create)
	if err != nil {
		log.Panic(err)
	}
	defer db.Close()

	detector := anomaly.NewDetector(nil)
	if err := db.Resume(ctx, detector); err != nil {
		log.Panic(err)
	}
	route := mrt.Event{Kind: mrt.RIB, Time: time.Unix(1700000000, 0), Prefix: netip.MustParsePrefix("198.51.100.0/24")}
	route.SetAttrs(&bgp.Attrs{Path: bgp.NewPath(64496, 64500)})
	detector.Observe(&route)
	if err := db.Commit(ctx, nil, detector.Commit(true)); err != nil {
		log.Panic(err)
	}

	origins, _ := db.History(ctx, route.Prefix, 0)
	fmt.Println(origins[0].ASN, origins[0].FirstSeen.Format(time.DateOnly))
	// Output: AS64500 2023-11-14
}
