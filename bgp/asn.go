package bgp

import (
	"fmt"
	"strconv"
	"strings"
)

// ASN is an autonomous system number. In JSON it is a plain number.
type ASN uint32

// ASTrans stands in for a four-byte ASN on a two-byte session (RFC 6793).
const ASTrans ASN = 23456

// ParseASN reads "13335", "AS13335" in either case, or the dotted "1.10" (RFC 5396).
func ParseASN(s string) (ASN, error) {
	digits := strings.TrimSpace(s)
	if len(digits) > 2 && strings.EqualFold(digits[:2], "as") {
		digits = strings.TrimLeft(digits[2:], " ")
	}
	if n, err := strconv.ParseUint(digits, 10, 32); err == nil {
		return ASN(n), nil
	}
	if high, low, ok := parseHalves(digits, "."); ok {
		return ASN(high)<<16 | ASN(low), nil
	}
	return 0, fmt.Errorf("%q is not an AS number; write one up to 4294967295, such as 64500 or AS64500", s)
}

// parseHalves reads two 16-bit numbers around a separator.
func parseHalves(s, separator string) (high, low uint16, ok bool) {
	left, right, _ := strings.Cut(s, separator)
	h, errHigh := strconv.ParseUint(left, 10, 16)
	l, errLow := strconv.ParseUint(right, 10, 16)
	return uint16(h), uint16(l), errHigh == nil && errLow == nil
}

// String returns the number as people say it: "AS64500".
func (a ASN) String() string { return "AS" + strconv.FormatUint(uint64(a), 10) }

// IsPrivate reports whether a is set aside for private use (RFC 6996).
func (a ASN) IsPrivate() bool {
	return a >= 64512 && a <= 65534 || a >= 4200000000 && a <= 4294967294
}

// IsPublic reports whether a can be assigned to a network: it is not private,
// nor 0 (RFC 7607), AS_TRANS, a documentation number (RFC 5398), the last of
// its width (RFC 7300) or in the block that IANA reserves below 131072.
func (a ASN) IsPublic() bool {
	return a != 0 && a != ASTrans && (a < 64496 || a >= 131072 && a < 4200000000)
}
