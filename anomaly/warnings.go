package anomaly

import "time"

// Warnings says what is doubtful in the references: rules that cannot be honoured,
// an RPKI export that is far from dataTime, unless that is zero, and one that has
// lost a trust anchor since the last commit of the detector that this one was restored from.
func (d *Detector) Warnings(dataTime time.Time) []string {
	warnings := append(d.refs.rpki.AnchorWarnings(d.restoredAnchors), d.refs.watch.Warnings()...)
	warnings = append(warnings, d.refs.rpki.AgeWarnings(dataTime)...)
	if d.refs.graph.loaded() {
		warnings = append(warnings, d.refs.graph.Warnings()...)
	}
	return warnings
}

// anchorsToSave returns the RPKI payloads under each trust anchor, for the next run to compare with.
func (d *Detector) anchorsToSave() map[string]int {
	if anchors := d.refs.rpki.TrustAnchors(); len(anchors) > 0 {
		return anchors
	}
	return d.restoredAnchors
}
