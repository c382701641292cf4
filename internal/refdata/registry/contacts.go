package registry

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// A dump is one long line, so its records are counted instead.
var peeringDBFormat = textfile.Format{Name: "PeeringDB dump", MaxBytes: 256 << 20, Lossy: true}

const maxRecords = 500_000

var errManyRecords = fmt.Errorf("a list has more than %s, the limit; check that this is the PeeringDB dump", phrase.Plural(maxRecords, "record"))

// records is a JSON list that is given up once it is too long.
type records[T any] []T

func (r *records[T]) UnmarshalJSON(text []byte) error {
	list := json.NewDecoder(bytes.NewReader(text))
	if opening, _ := list.Token(); opening != json.Delim('[') {
		return errors.New("not a list")
	}
	for *r = (records[T]{}); list.More(); {
		var record T
		if err := list.Decode(&record); err != nil {
			return err
		}
		if *r = append(*r, record); len(*r) > maxRecords {
			return errManyRecords
		}
	}
	return nil
}

// A Contact is one of a network's points of contact in PeeringDB.
type Contact struct {
	Role  string `json:"role,omitzero"`
	Email string `json:"email,omitzero"`
	Phone string `json:"phone,omitzero"`
}

// String returns "NOC noc@example.net +1 555 0100".
func (c Contact) String() string {
	return strings.Join(strings.Fields(c.Role+" "+c.Email+" "+c.Phone), " ")
}

// Contacts says whom to call at each network.
type Contacts struct{ byASN map[bgp.ASN][]Contact }

// Of PeeringDB's roles, these can act on a routing incident, the likeliest last, and these cannot.
var (
	helpfulRoles   = []string{"Policy", "Maintenance", "Abuse", "Technical", "NOC"}
	unhelpfulRoles = []string{"Sales", "Public Relations"}
)

type peeringDBDump struct {
	Net struct {
		Data records[struct {
			ID  int
			ASN uint32
		}]
	}
	POC struct {
		Data records[struct {
			Contact
			Net    int `json:"net_id"`
			Status string
		}]
	}
}

// LoadContacts reads a dump of PeeringDB in the form that CAIDA publishes: one JSON
// object, with the API's answers under "net" and "poc". For "" it returns nil.
func LoadContacts(path string) (*Contacts, error) {
	if path == "" {
		return nil, nil
	}
	text, err := textfile.ReadText(path, peeringDBFormat)
	if err != nil {
		return nil, err
	}
	var dump peeringDBDump
	err = json.Unmarshal(text, &dump)
	place := textfile.Place{File: path}
	if syntax, broken := errors.AsType[*json.SyntaxError](err); broken {
		return nil, place.Errorf("the JSON breaks off or is faulty at byte %d; download the PeeringDB dump again", syntax.Offset)
	} else if errors.Is(err, errManyRecords) {
		return nil, place.Wrap(err)
	} else if err != nil || len(dump.Net.Data) == 0 || dump.POC.Data == nil {
		return nil, place.Errorf(`it is not a PeeringDB dump; give one JSON object with the lists net.data and poc.data`)
	}
	return dump.contacts(), nil
}

func (d *peeringDBDump) contacts() *Contacts {
	asns := map[int]bgp.ASN{}
	for _, net := range d.Net.Data {
		asns[net.ID] = bgp.ASN(net.ASN)
	}
	c := &Contacts{map[bgp.ASN][]Contact{}}
	for _, poc := range d.POC.Data {
		if asn := asns[poc.Net]; asn != 0 && cmp.Or(poc.Status, "ok") == "ok" && poc.Email+poc.Phone != "" && !slices.Contains(unhelpfulRoles, poc.Role) {
			c.byASN[asn] = append(c.byASN[asn], poc.Contact)
		}
	}
	for _, list := range c.byASN {
		slices.SortStableFunc(list, func(a, b Contact) int { return slices.Index(helpfulRoles, b.Role) - slices.Index(helpfulRoles, a.Role) })
	}
	return c
}

// Of returns the contacts of asn, the likeliest to act first.
func (c *Contacts) Of(asn bgp.ASN) []Contact {
	if c == nil {
		return nil
	}
	return c.byASN[asn]
}
