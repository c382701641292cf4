package feed

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/bgpscope/bgpscope/internal/base/decompress"
	"github.com/bgpscope/bgpscope/internal/ingest/lake"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/mrt"
)

// maxWarnings is how many places of one kind of damage are told for each file.
const maxWarnings = 3

// Warning is something to tell the user about a file: the place, the loss and the fix.
type Warning struct {
	File string
	Text string
	Lost bool // routes are missing because of it
}

func (w Warning) String() string { return w.File + ": " + w.Text }

func (o *Options) warn(file string, lost bool, format string, args ...any) {
	if o.Warn != nil {
		o.Warn(Warning{file, fmt.Sprintf(format, args...), lost})
	}
}

// refuse tells why a file cannot be used, and reports whether that is a loss.
// It is none for a file of another kind that merely lies in a folder.
func (o *Options) refuse(f *File, err error) (lost bool) {
	switch foreign, isForeign := errors.AsType[*mrt.FormatError](err); {
	case isForeign && f.inFolder:
		o.warn(f.Name, false, "passed over, since it is %s", foreign.Found)
		return false
	case errors.Is(err, fs.ErrNotExist):
		o.warn(f.Name, true, "no such file or folder; check the path")
	case errors.Is(err, fs.ErrPermission):
		o.warn(f.Name, true, "permission denied; make it readable")
	default:
		o.warn(f.Name, true, "%v", err)
	}
	return true
}

// collectorCuts is the messages that a collector cut itself. Some archives have
// them every hour and no download fixes them, so they are told once for all
// files and do not make a file incomplete.
type collectorCuts struct {
	count  int
	file   string
	offset int64
}

func (c *collectorCuts) tell(opts *Options) {
	if c.count > 0 {
		opts.warn(c.file, false, "at byte %s the collector cut a long UPDATE at its buffer's end, losing its last prefixes (%s in all); "+
			"the archive is published so, and needs no new download", phrase.Count(c.offset), phrase.Plural(c.count, "such message"))
	}
}

// damageLog tells of one file's damage without flooding the terminal.
type damageLog struct {
	opts *Options
	file *File
	cuts *collectorCuts
	met  [256]int64
	lost bool
}

func (l *damageLog) add(d *mrt.Damage) {
	if d.Kind == mrt.CollectorCut {
		if l.cuts.count++; l.cuts.count == 1 {
			l.cuts.file, l.cuts.offset = l.file.Name, d.Offset
		}
		return
	}
	l.lost = true
	if l.met[d.Kind]++; l.met[d.Kind] > maxWarnings {
		return
	}
	if broken, ok := errors.AsType[*decompress.StreamError](d); ok {
		l.opts.warn(l.file.Name, true, "%s, after %s (%s unpacked), so the rest is lost; %s",
			broken.Cause(), phrase.Plural(d.Routes, "route"), phrase.Plural(d.Offset, "byte"), broken.Fix())
		return
	}
	if loss, ok := errors.AsType[*lake.Loss](d); ok {
		l.opts.warn(l.file.Name, true, "%v", loss)
		return
	}
	l.opts.warn(l.file.Name, true, "%v", d)
}

func (l *damageLog) close() {
	for kind, n := range l.met {
		if n > maxWarnings {
			l.opts.warn(l.file.Name, true, "damage of the kind %s in %s",
				mrt.DamageKind(kind), phrase.Plural(n-maxWarnings, "more place"))
		}
	}
}
