package registry

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

var orgFormat = textfile.Format{Name: "AS-to-organisation file", MaxBytes: 256 << 20, MaxLines: 2_000_000, Lossy: true}

// Org is an organisation that holds AS numbers.
type Org struct {
	ID      string
	Name    string
	Country string
}

// Orgs is CAIDA's mapping of ASes to organisations.
type Orgs struct {
	members map[bgp.ASN]member
	byID    map[string]Org
}

type member struct{ name, org string }

// Siblings reports whether a and b are two ASes of one organisation.
func (o *Orgs) Siblings(a, b bgp.ASN) bool {
	return o != nil && a != b && o.members[a].org != "" && o.members[a].org == o.members[b].org
}

// Of returns the organisation that holds asn.
func (o *Orgs) Of(asn bgp.ASN) (Org, bool) {
	if o == nil || o.members[asn].org == "" {
		return Org{}, false
	}
	org := o.byID[o.members[asn].org]
	org.ID = o.members[asn].org
	return org, true
}

// ASName returns the name under which asn is registered, or "".
func (o *Orgs) ASName(asn bgp.ASN) string {
	if o == nil {
		return ""
	}
	return o.members[asn].name
}

// LoadOrgs reads CAIDA's as-org2info, as JSON lines or in the format with bars. For "" it returns nil.
func LoadOrgs(path string) (*Orgs, error) {
	if path == "" {
		return nil, nil
	}
	f := newOrgFile()
	if err := eachLine(path, orgFormat, f.line); err != nil {
		return nil, err
	}
	if len(f.members) == 0 {
		return nil, fmt.Errorf("%s: it maps no AS to an organisation; give CAIDA's whole as-org2info file", path)
	}
	return &f.Orgs, nil
}

type orgFile struct {
	Orgs
	section string // the first column that the last "# format:" line named
}

func newOrgFile() *orgFile {
	return &orgFile{Orgs: Orgs{members: map[bgp.ASN]member{}, byID: map[string]Org{}}}
}

func (f *orgFile) line(line string) error {
	switch line[0] {
	case '#':
		if _, columns, found := strings.Cut(line, "format:"); found {
			f.section, _, _ = strings.Cut(strings.TrimSpace(columns), "|")
		}
		return nil
	case '{':
		return f.jsonLine(line)
	}
	return f.barLine(strings.Split(line, "|"))
}

func (f *orgFile) jsonLine(line string) error {
	var record struct {
		ASN            json.Number
		Name, Country  string
		OrganizationID string
	}
	if err := json.Unmarshal([]byte(line), &record); err != nil {
		return fmt.Errorf("this is not a record of CAIDA's as-org2info.jsonl (%w); download the file again", err)
	}
	if record.ASN != "" {
		return f.addMember(record.ASN.String(), member{record.Name, record.OrganizationID})
	}
	f.byID[record.OrganizationID] = Org{Name: record.Name, Country: record.Country}
	return nil
}

// barLine reads "org_id|changed|name|country|source" or "aut|changed|name|org_id|opaque_id|source".
// Older files have no opaque_id.
func (f *orgFile) barLine(fields []string) error {
	if len(fields) < 5 {
		return errors.New("this is not a record such as 64500|20200101|NAME|ORG-ID||RIPE; give CAIDA's as-org2info file")
	}
	_, notASN := bgp.ParseASN(fields[0])
	if f.section == "aut" || f.section != "org_id" && notASN == nil {
		return f.addMember(fields[0], member{fields[2], fields[3]})
	}
	last := len(fields) - 1 // a name may hold bars
	f.byID[fields[0]] = Org{Name: strings.Join(fields[2:last-1], "|"), Country: fields[last-1]}
	return nil
}

func (f *orgFile) addMember(number string, m member) error {
	asn, err := bgp.ParseASN(number)
	if err == nil {
		f.members[asn] = m
	}
	return err
}
