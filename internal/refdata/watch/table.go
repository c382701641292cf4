package watch

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/tablefile"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

const (
	columnPrefix = iota
	columnASN
	columnDescription
	columnGroup
)

var table = tablefile.Table{Columns: []tablefile.Column{
	columnPrefix:      {Name: "prefix", Aliases: []string{"prefixes", "IP prefix", "network", "cidr", "route"}},
	columnASN:         {Name: "asn", Aliases: []string{"asns", "as", "origin", "origins", "origin asn", "origin as"}},
	columnDescription: {Name: "description", Aliases: []string{"descr", "name", "comment"}, Optional: true, Words: true},
	columnGroup:       {Name: "group", Aliases: []string{"groups"}, Optional: true, Words: true},
}}

var (
	spacedASN = regexp.MustCompile(`(?i)\bAS +(\d)`)
	// reformatted is what a spreadsheet makes of 64500: "64,500" or "64.500".
	reformatted = regexp.MustCompile(`^\d{1,3}([,. ]\d{3})+$`)
	likeASN     = regexp.MustCompile(`(?i)^(AS)?\d`)
)

// words splits a list on any usual separator.
func words(text string) []string {
	return strings.FieldsFunc(spacedASN.ReplaceAllString(tablefile.PlainSpaces(text), "AS$1"), func(r rune) bool {
		return r < utf8.RuneSelf && unicode.IsSpace(r) || strings.ContainsRune(`,;|"`+"\ufeff\x1a", r)
	})
}

func parseASNs(words []string) ([]bgp.ASN, error) {
	asns := make([]bgp.ASN, len(words))
	for i, word := range words {
		if reformatted.MatchString(word) {
			word = "AS" + word // dotted, of which reviewOrigins warns
		}
		asn, err := tablefile.ParseASNCell(word)
		if err != nil {
			return nil, err
		}
		asns[i] = asn
	}
	return asns, nil
}

func isPrefix(word string) bool {
	_, err := bgp.ParsePrefix(word)
	return err == nil && strings.Contains(word, "/")
}

// readTable reads a plain list or, if some line above the first prefix is a header, a table.
func (l *List) readTable(content []byte, name string) error {
	for line := range strings.Lines(string(content)) {
		line, _ = tablefile.CutComment(line)
		fields := words(line)
		if slices.ContainsFunc(fields, isPrefix) {
			break
		}
		if len(fields) > 0 && !likeASN.MatchString(fields[0]) {
			return l.readRows(content, name)
		}
	}
	return l.readPlain(string(content), name)
}

func (l *List) readPlain(content, name string) error {
	place := textfile.Place{File: name}
	for line := range strings.Lines(content) {
		place.Line++
		line, _ = tablefile.CutComment(line)
		if fields := words(line); len(fields) > 0 {
			if err := l.addLine(place, fields); err != nil {
				return err
			}
		}
	}
	return nil
}

// addLine reads a prefix with its origins on either side. Words after them describe it.
func (l *List) addLine(place textfile.Place, fields []string) error {
	at := max(slices.IndexFunc(fields, isPrefix), 0)
	end := at + 1
	for end < len(fields) && likeASN.MatchString(fields[end]) {
		end++
	}
	if slices.ContainsFunc(fields[at+1:], isPrefix) {
		return place.Errorf("the line has two prefixes; give each a line of its own")
	}
	origins := slices.Concat(fields[:at], fields[at+1:end])
	for _, origin := range origins {
		l.reviewOrigins(place, origin)
	}
	return l.addRow(place, fields[at], origins, strings.Join(fields[end:], " "), nil)
}

func (l *List) readRows(content []byte, name string) error {
	rows, err := tablefile.NewRows(content, name, table)
	if err != nil {
		return err
	}
	l.warnings = append(l.warnings, rows.Warnings()...)
	for rows.Next() {
		description := rows.Cell(columnDescription)
		l.reviewRow(rows)
		groups := splitGroups(rows.Cell(columnGroup))
		if err := l.addRow(rows.Place(), rows.Cell(columnPrefix), words(rows.Cell(columnASN)), description, groups); err != nil {
			return err
		}
	}
	return rows.Err()
}

// reviewRow warns of cells that could be read in two ways.
func (l *List) reviewRow(rows *tablefile.Rows) {
	description := rows.Cell(columnDescription)
	if _, err := bgp.ParseASN(description); err == nil {
		l.warnf(rows.Place(), "%s is read as a description; put all origins in the asn cell", description)
	}
	l.reviewOrigins(rows.Place(), rows.Cell(columnASN))
}

func (l *List) reviewOrigins(place textfile.Place, cell string) {
	if reformatted.MatchString(cell) {
		asns, _ := parseASNs(words(cell))
		l.warnf(place, "%s is read as %s; if a spreadsheet has formatted one number, write AS before it", textfile.Quote(cell), listASNs(asns))
	}
}

func splitGroups(cell string) (groups []string) {
	for group := range strings.SplitSeq(strings.ReplaceAll(cell, ";", ","), ",") {
		if group = strings.TrimSpace(group); group != "" {
			groups = append(groups, group)
		}
	}
	return groups
}

func (l *List) addRow(place textfile.Place, prefixText string, origins []string, description string, groups []string) error {
	prefix, errPrefix := l.parsePrefix(place, prefixText)
	asns, errASN := parseASNs(origins)
	if err := cmp.Or(errPrefix, errASN); err != nil {
		return place.Wrap(err)
	}
	if len(asns) == 0 {
		return place.Errorf("%v has no origin; write its AS number after it", prefix)
	}
	rule := newRule(place, prefix, distinct(groups)...)
	rule.ASNs, rule.Description = distinct(asns), description
	if err := checkSize(place, []*Rule{rule}); err != nil {
		return err
	}
	if earlier, _ := l.prefixes.Get(prefix); len(earlier) > 0 && earlier[len(earlier)-1].File == place.File {
		earlier[len(earlier)-1].absorb(rule)
		l.size++
		return checkSize(place, earlier[len(earlier)-1:])
	}
	return l.add(rule)
}

// absorb adds a later row of the same prefix.
func (r *Rule) absorb(row *Rule) {
	r.ASNs, r.Groups = appendNew(r.ASNs, row.ASNs), appendNew(r.Groups, row.Groups)
	r.Description = cmp.Or(r.Description, row.Description)
}

func appendNew[T comparable](list, more []T) []T {
	for _, item := range more {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}

// distinct drops repeats and keeps the order.
func distinct[T comparable](list []T) (kept []T) {
	seen := make(map[T]bool, len(list))
	for _, item := range list {
		if !seen[item] {
			kept, seen[item] = append(kept, item), true
		}
	}
	return kept
}
