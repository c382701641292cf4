package nightly

import (
	"cmp"
	"context"

	"github.com/bgpscope/bgpscope/internal/refdata"
)

// watchROAs has the outbox tell of changes to the ROAs of watched space.
func (r *run) watchROAs(ctx context.Context, exports, watchlists []string) error {
	if len(exports) == 0 || len(watchlists) == 0 {
		return nil
	}
	refs, err := refdata.Load(refdata.Files{RPKI: exports, Watch: watchlists})
	if err != nil {
		return err
	}
	return r.outbox.RecordROAs(ctx, refs.Watch, refs.RPKI, refs.RPKI.Time(cmp.Or(r.Date, r.Now())))
}
