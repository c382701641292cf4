package rpki

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
)

// registries are the trust anchors that a whole export has.
var registries = []string{"afrinic", "apnic", "arin", "lacnic", "ripe"}

// maxAge is how far an export may be from the routes that it judges. ROAs
// change daily, but a job that looks at yesterday should not be warned.
const maxAge = 7 * 24 * time.Hour

// Source describes one loaded export.
type Source struct {
	Name string    `json:"name"`
	Time time.Time `json:"time,omitzero"` // zero where the export does not say
}

// Sources returns the exports that were loaded, without SLURM files.
func (d *Data) Sources() []Source {
	if d == nil {
		return nil
	}
	return slices.Clone(d.sources)
}

// TrustAnchors returns the number of VRPs under each named trust anchor.
func (d *Data) TrustAnchors() map[string]int {
	if d == nil {
		return nil
	}
	return maps.Clone(d.counts)
}

// AgeWarnings returns a warning for each export made more than a week before or after the routes' time.
func (d *Data) AgeWarnings(routes time.Time) []string {
	var warnings []string
	for _, s := range d.Sources() {
		gap := s.Time.Sub(routes).Abs()
		if s.Time.IsZero() || routes.IsZero() || gap <= maxAge {
			continue
		}
		side := "before"
		if s.Time.After(routes) {
			side = "after"
		}
		warnings = append(warnings, fmt.Sprintf(
			"%s: the RPKI export is of %s, %d days %s the routes, so verdicts may be wrong; use an export of %s",
			s.Name, s.Time.Format(time.DateOnly), gap/(24*time.Hour), side, routes.UTC().Format(time.DateOnly)))
	}
	return warnings
}

// Warnings returns what was not understood in the files, and then the [Data.AnchorWarnings].
func (d *Data) Warnings(previous map[string]int) []string {
	if d == nil {
		return nil
	}
	return slices.Concat(d.warnings, d.AnchorWarnings(previous))
}

// AnchorWarnings returns one warning for each trust anchor that has vanished
// or lost half of its VRPs. previous, which may be nil, is an earlier result of
// [Data.TrustAnchors]. An export that names one RIR is expected to name all five.
func (d *Data) AnchorWarnings(previous map[string]int) []string {
	if d == nil || len(d.counts) == 0 && d.VRPs() > 0 {
		return nil // an export that names no anchors cannot be said to lack one
	}
	if d.VRPs()+d.ASPAs()+len(previous) == 0 {
		return []string{"the RPKI files hold no VRPs, so every route is not-found; check the validator"}
	}
	expected := slices.Collect(maps.Keys(previous))
	if slices.ContainsFunc(registries, func(name string) bool { return d.counts[name] > 0 }) {
		expected = append(expected, registries...)
	}
	slices.Sort(expected)
	var warnings []string
	for _, name := range slices.Compact(expected) {
		now, before := d.counts[name], previous[name]
		if now > 0 && now >= before/2 {
			continue
		}
		loss := "has no VRPs"
		if before > 0 {
			loss = fmt.Sprintf("has fallen from %d VRPs to %d", before, now)
		}
		warnings = append(warnings, fmt.Sprintf(
			"the RPKI trust anchor %s %s, so routes in its space may pass as not-found; check the validator", name, loss))
	}
	return warnings
}

// anchorName gives each RIR one name, whatever the validator calls its TAL
// ("RIPE NCC RPKI Root", "arin-rfc7730"). AS 0 TALs are anchors of their own.
func anchorName(spelling string) string {
	name := strings.ToLower(strings.TrimSpace(spelling))
	if name == "n/a" || name == "unknown" {
		return ""
	}
	for _, registry := range registries {
		if strings.HasPrefix(name, registry) && !strings.Contains(name, "as0") {
			return registry
		}
	}
	return name
}
