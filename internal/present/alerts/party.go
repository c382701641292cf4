package alerts

import (
	"errors"

	"github.com/bgpscope/bgpscope/bgp"
)

// ParseParty reads the AS by which incidents are chosen. AS0 would choose them all.
func ParseParty(s string) (bgp.ASN, error) {
	asn, err := bgp.ParseASN(s)
	if err == nil && asn == 0 {
		err = errors.New("AS0 is never a suspect or a victim; give a network's number")
	}
	return asn, err
}
