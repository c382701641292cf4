package job

import (
	"context"
	"sync"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/monitor/notify"
	"github.com/bgpscope/bgpscope/internal/present/report"
	"github.com/bgpscope/bgpscope/internal/refdata"
)

// Reporter returns the maker of an e-mail's HTML report, which takes the names of ASes and the
// reach of a hijack from references. It reads those at its first call, which most jobs never make.
func Reporter(references anomaly.ReferenceFiles) notify.Reporter {
	load := sync.OnceValues(func() (refdata.Data, error) {
		return refdata.Load(refdata.Files{Orgs: references.Orgs, Relationships: references.Relationships})
	})
	return func(ctx context.Context, path string, ids []int64) (_ []byte, err error) {
		sources := report.Sources{DB: path}
		if sources.Data, err = load(); err != nil {
			return nil, err
		}
		return report.Digest(ctx, sources, ids)
	}
}
