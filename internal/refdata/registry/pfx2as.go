package registry

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"os"
	"slices"
	"strings"
	"unicode"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

var pfx2asFormat = textfile.Format{Name: "prefix-to-AS file", MaxBytes: 128 << 20, MaxLines: 3_000_000, Lossy: true}

// maxOrigins bounds the origins of a prefix, and the members of its sets, since each is compared with all before it.
const maxOrigins = 1000

var errManyOrigins = fmt.Errorf("the prefix has more than %s, the limit", phrase.Plural(maxOrigins, "origin"))

const pfx2asAdvice = "give lines of an address, a length and the origins, such as 192.0.2.0 24 64500_64501"

// PrefixOrigin is who originates a prefix.
type PrefixOrigin struct {
	Prefix  netip.Prefix
	Origins []bgp.ASN // in the file's order, which in CAIDA's is the most widely seen first
	Set     []bgp.ASN // the members of the AS_SETs in which its paths end
}

// LoadPrefixOrigins reads files in the form of CAIDA's pfx2as, in which "_" joins the origins of
// a prefix and "," the members of a set. It returns each prefix once, covering ones before their parts.
func LoadPrefixOrigins(paths ...string) (all []PrefixOrigin, err error) {
	for _, path := range paths {
		before := len(all)
		err := eachLine(path, pfx2asFormat, func(line string) error {
			if line, _, _ = strings.Cut(line, "#"); strings.TrimFunc(line, isFieldSeparator) == "" {
				return nil
			}
			entry, err := parsePrefixOrigin(line)
			if err != nil {
				return fmt.Errorf("%w; %s", err, pfx2asAdvice)
			}
			if all = append(all, entry); len(all) > pfx2asFormat.MaxLines {
				return fmt.Errorf("the files list more than %s, the limit; give one for each address family", phrase.Plural(pfx2asFormat.MaxLines, "prefix"))
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		if len(all) == before {
			return nil, fmt.Errorf("%s: it lists no prefix; %s", textfile.NameOf(path), pfx2asAdvice)
		}
	}
	slices.SortStableFunc(all, func(a, b PrefixOrigin) int {
		return cmp.Or(a.Prefix.Addr().Compare(b.Prefix.Addr()), a.Prefix.Bits()-b.Prefix.Bits())
	})
	if all, err = joinRepeats(all); err != nil {
		return nil, fmt.Errorf("%s: %w; %s", strings.Join(paths, ", "), err, pfx2asAdvice)
	}
	return all, nil
}

// HoldsPrefixOrigins reports whether path is a regular file that begins as [LoadPrefixOrigins] expects.
func HoldsPrefixOrigins(path string) (holds bool) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	_ = eachLine(path, pfx2asFormat, func(line string) error { // a file that cannot be read holds none
		if line, _, _ = strings.Cut(line, "#"); line == "" {
			return nil
		}
		_, err := parsePrefixOrigin(line)
		holds = err == nil
		return io.EOF
	})
	return holds
}

func isFieldSeparator(r rune) bool {
	return unicode.IsSpace(r) || strings.ContainsRune("/,;|\"\ufeff\x1a", r)
}

func cutField(text string) (field, rest string) {
	text = strings.TrimLeftFunc(text, isFieldSeparator)
	if end := strings.IndexFunc(text, isFieldSeparator); end >= 0 {
		return text[:end], text[end:]
	}
	return text, ""
}

func parsePrefixOrigin(line string) (entry PrefixOrigin, err error) {
	address, rest := cutField(line)
	length, rest := cutField(rest)
	if entry.Prefix, err = netip.ParsePrefix(address + "/" + length); err != nil {
		return entry, fmt.Errorf("%s does not begin with a prefix", textfile.Quote(line))
	}
	if entry.Prefix != entry.Prefix.Masked() {
		return entry, fmt.Errorf("%v has bits set beyond its length", entry.Prefix)
	}
	origins := strings.TrimFunc(rest, isFieldSeparator)
	if origins == "" {
		return entry, errors.New("the origin is missing")
	}
	for origin := range strings.SplitSeq(origins, "_") {
		list := &entry.Origins
		if strings.Contains(origin, ",") {
			list = &entry.Set
		}
		for member := range strings.SplitSeq(origin, ",") {
			asn, err := bgp.ParseASN(member)
			if err != nil {
				return entry, fmt.Errorf("%s is not an ASN", textfile.Quote(member))
			}
			if *list = appendNew(*list, asn); len(*list) > maxOrigins {
				return entry, errManyOrigins
			}
		}
	}
	return entry, nil
}

func joinRepeats(sorted []PrefixOrigin) ([]PrefixOrigin, error) {
	joined := sorted[:0]
	for _, entry := range sorted {
		if n := len(joined); n > 0 && joined[n-1].Prefix == entry.Prefix {
			last := &joined[n-1]
			last.Origins, last.Set = appendNew(last.Origins, entry.Origins...), appendNew(last.Set, entry.Set...)
			if max(len(last.Origins), len(last.Set)) > maxOrigins {
				return nil, fmt.Errorf("%v: %w", last.Prefix, errManyOrigins)
			}
		} else {
			joined = append(joined, entry)
		}
	}
	return joined, nil
}

func appendNew(list []bgp.ASN, asns ...bgp.ASN) []bgp.ASN {
	for _, asn := range asns {
		if !slices.Contains(list, asn) {
			list = append(list, asn)
		}
	}
	return list
}
