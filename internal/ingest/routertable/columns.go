package routertable

import (
	"cmp"
	"errors"
	"io"
	"net/netip"
	"regexp"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/mrt"
)

// columns reads "show ip bgp" of IOS, IOS XR, NX-OS, EOS and FRR.
type columns struct {
	*parser
	header     *header // nil outside a table
	lastPrefix netip.Prefix
	entry      *entry // whose origin code is still to come
}

// A header is where the columns are. Numbers end where their heading does.
type header struct {
	network, nextHop                   int
	metricEnd, localPrefEnd, weightEnd int
	// numbers are the headings between next hop and path on EOS, which prints a dash for what is absent.
	numbers []string
}

// An entry is a route's words, which a long prefix or next hop spreads over several lines.
type entry struct {
	status string
	words  []word // from the next hop on
}

type word struct {
	text string
	end  int // its column, had nothing before it been too long
}

var (
	headerLine  = regexp.MustCompile(`^ *Network +Next Hop +(Metric.* )(?:AS_)?Path`)
	familyLine  = regexp.MustCompile(`(?i)address family:? (\S+)(?: (\S+))?`)
	vrfLine     = regexp.MustCompile(`(?:for VRF|for vrf|\(VRF|^VRF:|^BGP VRF|^Instance) ([^\s,):]+)`)
	rdLine      = regexp.MustCompile(`^Route Distinguisher: (\S+)`)
	localASLine = regexp.MustCompile(`(?i)local AS(?: number)? ([\d.]+)`)
	otherOutput = regexp.MustCompile(`^BGP routing table entry for|^ *Neighbor +(V|Spk) +AS`)
	statusCodes = regexp.MustCompile(`^[ *>=|&2#%A-Za-z]*$`)
	// remark is a line that starts like a sentence or a prompt, where an entry has status codes.
	remark = regexp.MustCompile(`^(-+$|%|[A-Z][A-Za-z]{2,}[ :]|\S+[#>]( ?[a-z]{2}.*)?$)`)
)

func parseColumns(p *parser, text io.Reader) error {
	c := columns{parser: p}
	err := p.eachLine(text, c.readLine)
	c.dropEntry()
	return err
}

func (c *columns) readLine(line string) {
	switch {
	case line == "":
	case strings.Contains(line, "Next Hop") && headerLine.MatchString(line):
		c.dropEntry()
		c.header = newHeader(line)
	case c.header == nil || !strings.ContainsAny(line[:1], " *") && remark.MatchString(line):
		c.dropEntry()
		c.readHeading(line)
	case !c.otherFamily:
		if err := c.readEntry(line); err != nil {
			c.entry = nil
			c.loseRoute(err)
		}
	}
}

func newHeader(line string) *header {
	end := func(heading string) int { return strings.Index(line, heading) + len(heading) }
	h := &header{
		network: strings.Index(line, "Network"), nextHop: strings.Index(line, "Next Hop"),
		metricEnd: end("Metric"), localPrefEnd: end("LocPrf"), weightEnd: end("Weight"),
	}
	if strings.Contains(line, "LocPref") {
		h.numbers = strings.Fields(headerLine.FindStringSubmatch(line)[1])
	}
	return h
}

// readHeading notes what a line that is no entry says of the table. Only a Route Distinguisher comes inside one.
func (c *columns) readHeading(line string) {
	if m := familyLine.FindStringSubmatch(line); m != nil {
		afi, safi := strings.ToLower(m[1]), strings.ToLower(m[2])
		c.multicast = safi == "multicast"
		c.otherFamily = !slices.Contains([]string{"ipv4", "ipv6", "vpnv4", "vpnv6"}, afi) || !slices.Contains([]string{"", "unicast", "multicast", "vpn"}, safi)
		if strings.HasPrefix(line, "For") {
			c.setVRF("")
		}
	}
	rd := rdLine.FindStringSubmatch(line)
	if m := vrfLine.FindStringSubmatch(line); m != nil {
		c.setVRF(m[1])
	} else if rd != nil {
		c.setVRF(rd[1])
	}
	if m := localASLine.FindStringSubmatch(line); m != nil {
		c.localAS, _ = bgp.ParseASN(m[1])
	}
	if otherOutput.MatchString(line) {
		c.lose(mrt.BadTableEntry, errors.New("this is a summary or the detail of a prefix, which is not read"))
	}
	if rd == nil && !strings.HasPrefix(line, "Route Distinguisher") && !strings.HasPrefix(line, "Export Map") && !strings.HasPrefix(line, "Import Map") {
		c.header = nil
	}
}

func (c *columns) readEntry(line string) error {
	status, words := c.header.split(line)
	if !statusCodes.MatchString(status) {
		return errors.New("the line does not start with status codes")
	}
	hasNetwork := len(words) > 0 && words[0].start() < c.header.nextHop-1
	if hasNetwork || strings.TrimSpace(status) != "" || c.entry == nil {
		c.dropEntry()
		c.entry = &entry{status: status}
	}
	if hasNetwork {
		var err error
		if c.lastPrefix, err = parsePrefix(words[0].text); err != nil {
			return err
		}
		words = words[1:]
	}
	if len(c.entry.words) == 0 {
		c.header.realign(words)
	}
	if c.entry.words = append(c.entry.words, words...); !slices.ContainsFunc(words, func(w word) bool { return isOrigin(w.text) }) {
		return nil
	}
	return c.endEntry()
}

func (w word) start() int { return w.end - len(w.text) }

// split cuts a line into its status codes, which may touch the prefix, and its words.
func (h *header) split(line string) (status string, words []word) {
	at := min(h.network, len(line))
	for at > 0 && at < len(line) && strings.ContainsAny(line[at-1:at], "0123456789.:") {
		at--
	}
	for at < len(line) && strings.ContainsAny(line[at:at+1], "*>=i") {
		at++
	}
	status = line[:at]
	for text := range strings.FieldsSeq(line[at:]) {
		at += strings.Index(line[at:], text) + len(text)
		words = append(words, word{text, at})
	}
	return status, words
}

// realign takes back how far a long prefix or next hop has pushed the words to the right.
func (h *header) realign(words []word) {
	if len(words) == 0 {
		return
	}
	const metricWidth = 10
	shift := max(words[0].start()-h.nextHop, words[0].end-(h.metricEnd-metricWidth), 0)
	for i := range words {
		words[i].end -= shift
	}
}

func (c *columns) dropEntry() {
	if c.entry != nil {
		c.entry = nil
		c.loseRoute(errors.New("an entry ends before its origin code"))
	}
}

func (c *columns) endEntry() error {
	e := c.entry
	if c.entry = nil; strings.Contains(e.status, "h") { // withdrawn, and kept only for flap damping
		return nil
	}
	if !c.lastPrefix.IsValid() {
		return errors.New("an entry has no prefix")
	}
	r := route{prefix: c.lastPrefix, best: strings.Contains(e.status, ">"), internal: strings.Contains(e.status, "i")}
	r.attrs.NextHop = addressIn(e.words[0].text)
	med, localPref, rest, found := c.header.numbersIn(e.words[1:])
	if !found {
		return errors.New("the numbers do not stand under their headings")
	}
	var path strings.Builder
	for _, w := range rest {
		path.WriteString(w.text + " ")
	}
	if err := cmp.Or(setNumber(&r.attrs.MED, med), setNumber(&r.attrs.LocalPref, localPref), setPath(&r.attrs, path.String())); err != nil {
		return err
	}
	c.add(&r)
	return nil
}

// numbersIn tells the numbers from each other and from the path. Any may be blank but the weight, so only their columns can.
func (h *header) numbersIn(words []word) (med, localPref string, path []word, found bool) {
	if h.numbers != nil {
		if len(words) <= len(h.numbers) {
			return "", "", nil, false
		}
		return words[0].text, words[slices.Index(h.numbers, "LocPref")].text, words[len(h.numbers):], true
	}
	const slack = 1 // an ASN ends at least two columns after the weight
	under := func(end int) (text string) {
		if len(words) > 0 && words[0].end >= end-slack-1 && words[0].end <= end+slack {
			text, words = words[0].text, words[1:]
		}
		return text
	}
	med, localPref = under(h.metricEnd), under(h.localPrefEnd)
	found = under(h.weightEnd) != ""
	return med, localPref, words, found
}
