package nightly

import (
	"cmp"
	"context"
	"time"

	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/refdata/watch"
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
	r.warnOfUndatedROAs(refs)
	return r.outbox.RecordROAs(ctx, refs.Watch, refs.RPKI, r.exportTime(refs))
}

func (o Options) exportTime(refs refdata.Data) time.Time {
	return refs.RPKI.Time(cmp.Or(o.Date, o.Now()))
}

// warnOfUndatedROAs keeps an operator from counting on a notice of expiry that cannot come.
func (o Options) warnOfUndatedROAs(refs refdata.Data) {
	if refs.RPKI == nil || refs.RPKI.DatesROAs(o.exportTime(refs)) {
		return
	}
	for rule := range refs.Watch.Rules() {
		if rule.Wants(watch.CheckRPKI) && len(refs.RPKI.Overlapping(rule.Prefix)) > 0 {
			o.Warn(rpki.UndatedWarning)
			return
		}
	}
}
