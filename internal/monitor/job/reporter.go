package job

import (
	"context"
	"sync"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/monitor/notify"
	"github.com/bgpscope/bgpscope/internal/web"
)

// Reporter returns the maker of an e-mail's HTML report, which takes the names of ASes and the
// reach of a hijack from references. It reads those at its first call, which most jobs never make.
func Reporter(references anomaly.ReferenceFiles) notify.Reporter {
	load := sync.OnceValues(func() (sources web.Sources, err error) {
		_, err = sources.Load(web.Files{Orgs: references.Orgs, Relationships: references.Relationships}) // the scan gives the same warnings
		return sources, err
	})
	return func(ctx context.Context, path string, ids []int64) ([]byte, error) {
		sources, err := load()
		if err != nil {
			return nil, err
		}
		sources.DB = path
		return web.Digest(ctx, sources, ids)
	}
}
