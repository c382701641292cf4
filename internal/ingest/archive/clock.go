package archive

import "time"

// A collector names its files and folders by its own clock. Those of RouteViews showed Pacific time
// until these moments (https://www.routeviews.org/data.html).
var (
	pacificUntil     = time.Date(2003, 2, 3, 19, 0, 0, 0, time.UTC)
	pacificUntilEqix = time.Date(2006, 2, 1, 21, 0, 0, 0, time.UTC)
)

// clockAt returns what the collector's clock showed at t, as if that were UTC.
func (c Collector) clockAt(t time.Time) time.Time {
	until := pacificUntil
	if c == "route-views.eqix" {
		until = pacificUntilEqix
	}
	if c.isRIS() || !t.Before(until) {
		return t
	}
	// The rule of 1987 to 2006, since not every system has the zones' database.
	summer := Period{sundayFrom(t.Year(), time.April, 1).Add(10 * time.Hour), sundayFrom(t.Year(), time.October, 25).Add(9 * time.Hour)}
	if !t.Before(summer.From) && t.Before(summer.Until) {
		return t.Add(-7 * time.Hour)
	}
	return t.Add(-8 * time.Hour)
}

// fromClock undoes clockAt. Of the autumn hour that came twice it gives the second, whose files overwrote the first's.
func (c Collector) fromClock(shown time.Time) time.Time {
	for _, behind := range []time.Duration{8 * time.Hour, 7 * time.Hour} {
		if t := shown.Add(behind); c.clockAt(t).Equal(shown) {
			return t
		}
	}
	return shown
}

func sundayFrom(year int, month time.Month, day int) time.Time {
	t := time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
	return t.AddDate(0, 0, (7-int(t.Weekday()))%7)
}

// RIBDue returns when the collector's first RIB from a time on should be in its archive. RIS takes
// one every 8 hours, and publishes it about 2 hours later. RouteViews' are no later than its updates.
func (c Collector) RIBDue(from time.Time) time.Time {
	const interval, lag = 8 * time.Hour, 3 * time.Hour
	if !c.isRIS() {
		return from
	}
	return from.Add(interval - 1).Truncate(interval).Add(lag)
}
