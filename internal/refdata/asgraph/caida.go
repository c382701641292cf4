package asgraph

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/tablefile"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

const lineForms = "each line must be PROVIDER|CUSTOMER|-1 or PEER|PEER|0, as in CAIDA's as-rel files"

// Read is [Load] for a file that is already open. Errors give it the name.
func Read(r io.Reader, name string) (*Graph, error) {
	text, err := textfile.NewText(r, name, fileFormat)
	if err != nil {
		return nil, err
	}
	defer text.Close()
	return read(text)
}

func read(text *textfile.Text) (*Graph, error) {
	var file caidaFile
	whole := textfile.Place{File: text.Name()}
	lines := bufio.NewScanner(text)
	lines.Buffer(make([]byte, 64<<10), 1<<20)
	for place := whole; lines.Scan(); {
		place.Line++
		// After a failed read the last line is a fragment, and that failure is the news.
		if err := file.readLine(lines.Bytes()); err != nil && lines.Err() == nil {
			return nil, place.Errorf("%w; %s", err, lineForms)
		}
	}
	switch err := lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return nil, whole.Errorf("is not a list of AS relationships; %s", lineForms)
	case err != nil:
		return nil, err
	case len(file.links) == 0:
		return nil, whole.Errorf("holds no AS relationships; %s", lineForms)
	}
	g := New(file.links)
	g.clique, g.ixps = file.clique, file.ixps
	return g, nil
}

type caidaFile struct {
	links        []Link
	clique, ixps []bgp.ASN
}

func (f *caidaFile) readLine(line []byte) error {
	if link, ok := parsePlainLink(line); ok {
		f.add(link)
		return nil
	}
	text, comment := tablefile.CutComment(strings.ReplaceAll(string(line), `"`, ""))
	if text = strings.TrimSpace(text); strings.Trim(text, separators) == "" {
		f.readComment(comment)
		return nil
	}
	link, err := parseLink(text)
	f.add(link)
	return err
}

func (f *caidaFile) add(link Link) {
	if len(f.links) == cap(f.links) {
		// Fresh pages cost nothing until they are used, whereas append would copy often and clear all of its room.
		f.links = append(make([]Link, 0, min(8*len(f.links)+2048, 2*len(f.links)+1<<20)), f.links...)
	}
	f.links = append(f.links, link)
}

func (f *caidaFile) readComment(comment string) {
	switch label, list, _ := strings.Cut(comment, ":"); strings.TrimSpace(label) {
	case "inferred clique", "input clique":
		f.clique = parseASNs(list)
	case "IXP ASes":
		f.ixps = parseASNs(list)
	}
}

func parseASNs(list string) (asns []bgp.ASN) {
	for word := range strings.FieldsSeq(list) {
		if asn, err := bgp.ParseASN(word); err == nil {
			asns = append(asns, asn)
		}
	}
	slices.Sort(asns)
	return asns
}

// separators part the fields of a line. The first that it holds counts.
const separators = "|;\t, "

func splitFields(text string) []string {
	for _, separator := range separators[:len(separators)-1] {
		if strings.ContainsRune(text, separator) {
			return strings.SplitN(text, string(separator), 4)
		}
	}
	return strings.Fields(text)
}

// parseLink reads a line as a person or a spreadsheet might write it.
func parseLink(text string) (Link, error) {
	fields := splitFields(text)
	if len(fields) < 3 {
		return Link{}, fmt.Errorf("%.40q is not an AS relationship", text)
	}
	a, errA := tablefile.ParseASNCell(fields[0])
	b, errB := tablefile.ParseASNCell(fields[1])
	if err := cmp.Or(errA, errB); err != nil {
		return Link{}, fmt.Errorf("%.40q does not start with two AS numbers (%w)", text, err)
	}
	switch code := strings.TrimSpace(fields[2]); code {
	case "-1":
		return Link{a, b, Customer}, nil
	case "0":
		return Link{a, b, Peer}, nil
	default:
		return Link{}, fmt.Errorf("%.40q is not a kind of relationship", code)
	}
}

// parsePlainLink is parseLink for a line exactly as CAIDA writes it, without allocating.
func parsePlainLink(line []byte) (Link, bool) {
	a, line, okA := cutASN(line)
	b, line, okB := cutASN(line)
	link := Link{a, b, Peer}
	rest, ok := bytes.CutPrefix(line, []byte("0"))
	if !ok {
		link.Relation = Customer
		rest, ok = bytes.CutPrefix(line, []byte("-1"))
	}
	return link, okA && okB && ok && (len(rest) == 0 || rest[0] == '|')
}

// cutASN reads digits and the bar after them.
func cutASN(line []byte) (asn bgp.ASN, rest []byte, ok bool) {
	var n uint64
	for i, c := range line {
		if c-'0' > 9 {
			return bgp.ASN(n), line[i+1:], c == '|' && i > 0 && i <= 10 && n <= math.MaxUint32
		}
		n = 10*n + uint64(c-'0')
	}
	return 0, nil, false
}

// CAIDA's file of 2025 unpacks to 11 MB.
var fileFormat = textfile.Format{Name: "relationship file", MaxBytes: 128 << 20, MaxLines: 8_000_000, Lossy: true}

// HowToMake ends a message to a user who lacks a relationship file.
const HowToMake = "'bgpscope infer FILE... > as-rel.txt' makes one from MRT files"

// Load reads a file in CAIDA's serial-1 or serial-2 format, compressed or not. For "" it returns nil.
func Load(path string) (*Graph, error) {
	if path == "" {
		return nil, nil
	}
	text, err := textfile.OpenText(path, fileFormat)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%w; %s", err, HowToMake)
	} else if err != nil {
		return nil, err
	}
	defer text.Close()
	return read(text)
}

// Warnings returns what a user should be told about the file that g came from.
func (g *Graph) Warnings() []string {
	if g == nil || len(g.conflicts) == 0 {
		return nil
	}
	warning := fmt.Sprintf("%s; the first line stands", g.conflicts[0])
	if len(g.conflicts) > 1 {
		warning += fmt.Sprintf(" (%d such conflicts in all)", len(g.conflicts))
	}
	return []string{warning}
}

// WithHeader returns g's links with that clique and those exchange points.
func (g *Graph) WithHeader(clique, ixps []bgp.ASN) *Graph {
	with := *g
	with.clique, with.ixps = slices.Sorted(slices.Values(clique)), slices.Sorted(slices.Values(ixps))
	return &with
}

// Write writes g in CAIDA's serial-1 format, which [Read] reads.
func (g *Graph) Write(out io.Writer) error {
	w := bufio.NewWriter(out)
	writeHeader(w, "inferred clique", g.clique)
	writeHeader(w, "IXP ASes", g.ixps)
	fmt.Fprint(w, "# <provider-as>|<customer-as>|-1\n# <peer-as>|<peer-as>|0\n")
	for link := range g.All() {
		code := -1
		if link.Relation == Peer {
			code = 0
		}
		fmt.Fprintf(w, "%d|%d|%d\n", link.A, link.B, code)
	}
	return w.Flush()
}

func writeHeader(w io.Writer, label string, asns []bgp.ASN) {
	fmt.Fprintf(w, "# %s:", label)
	for _, asn := range asns {
		fmt.Fprintf(w, " %d", asn)
	}
	fmt.Fprintln(w)
}
