// Package feed turns the FILE... arguments of a command into one ordered
// stream of events.
//
// [Find] or [List] gives the files, and [Read] hands their events to a handler
// on the caller's goroutine. Decompression and decoding run ahead on the other
// cores, across files, in bounded memory. The order never depends on the number of cores.
package feed

import (
	"errors"
	"io"
	"net/netip"
	"net/url"
	"os"
	"runtime"
	"time"

	"github.com/bgpscope/bgpscope/mrt"
)

// Options is how files are read. The zero value reads all routes on all cores, silently.
type Options struct {
	Workers int       // cores to use; all if not positive
	Stdin   io.Reader // what "-" reads; os.Stdin if nil
	// Collector, if set, is the one that all the files come from.
	Collector string

	// Download, if set, fetches the names that are URLs. It is called from several goroutines.
	Download func(*url.URL) (*os.File, error)

	// Keep, if set, chooses prefixes before their attributes are touched. It is called from several goroutines.
	Keep func(netip.Prefix) bool
	// Admit, if set, chooses among the events other than peer tables. It too is called from several goroutines.
	Admit func(*mrt.Event) bool
	// Wanted lets an export's files skip more than Keep does. It is no filter.
	Wanted Wanted
	// Local asks for what belongs in no table: what the collector itself sent and, unless VRF is set, every VRF.
	Local bool
	// Sent asks for only the first of those.
	Sent bool
	// VRF is the one to read from a router's table or BMP stream, if not the default one.
	VRF string
	// Messages asks for an event for each BGP message, and Records for one for each MRT record.
	Messages, Records bool

	// WholeRIBs has [Merge] give a RIB in one piece at its first moment, though its entries are stamped as they were written.
	WholeRIBs bool

	// FixDates gives a lone record whose date its neighbours contradict the time of one of them, with a warning.
	// Only [Read] heeds it. Latest, if known, is where the data before these files ends.
	FixDates bool
	Latest   time.Time

	// Warn and Progress are called on the goroutine that called Find or Read.
	// Progress counts stored bytes; the total is 0 if a pipe is among the files.
	// Its last call, however the reading ends, has no file.
	Warn     func(Warning)
	Progress func(file *File, done, total int64)
}

func (o *Options) workers() int {
	if o.Workers > 0 {
		return o.Workers
	}
	return runtime.GOMAXPROCS(0)
}

// Handler receives what is read, in order. Any of its functions may be nil.
// An error from one ends the reading.
type Handler struct {
	Begin func(*File) error
	Event func(*mrt.Event) error // the event is valid only during the call
	End   func(*File, Outcome) error
	// Batches, if set, takes the place of Event. It is called from several goroutines.
	Batches func() BatchHandler
}

// A BatchHandler takes one batch of events after another, though not each: a reading has many.
type BatchHandler interface {
	// Prepare is called on another goroutine, while the events are in its core's cache. It is called again if their times are corrected.
	Prepare([]mrt.Event)
	// Use is called in order, for the events that were prepared last.
	Use() error
}

// Outcome is how the reading of one file went.
type Outcome struct {
	Lost   bool                     // routes were lost other than by an [mrt.CollectorCut], so the file must not count as complete
	Damage map[mrt.DamageKind]int64 // also the kinds that lose nothing
}

// Summary is how the reading of all files went.
type Summary struct {
	Files   int  // read to their end
	Lost    bool // a file was damaged or could not be used
	Redated int  // records, by [Options.FixDates]
	Damage  map[mrt.DamageKind]int64
}

var (
	// ErrStop is what a handler returns to end the reading early. It is no failure.
	ErrStop = errors.New("stop reading")
	// ErrNoData says that none of the inputs could be used. Options.Warn has been told why.
	ErrNoData = errors.New("no input is routing data")
)
