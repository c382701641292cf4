// Package anomaly finds hijacks, leaks and mistakes in a stream of BGP events,
// groups them into incidents, and ranks those by evidence that a person can read.
//
// A [Detector] keeps every peer's path to every prefix. Against that table it
// judges each (prefix, origin) pair once, at first sight, and each distinct path
// once. What it objects to is a finding; the findings of one suspect and kind
// form an incident, which is open while any peer still has one of their routes.
//
// The package has no database, clock or network. Time is the data's time, and
// the same events give the same incidents however they are split over runs.
//
// The names of evidence stay, but a later release may add some, and may change
// weights and sentences.
package anomaly
