package dump

import (
	"cmp"
	"context"
	"hash/maphash"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/paged"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/ingest/filter"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/mrt"
)

// Count counts the rows of a dump in groups.
type Count struct {
	Selection
	By            []string // of [CountKeys], each once
	Distinct      []string // if set, what is counted is the distinct values of these keys
	Limit         int      // of the groups printed; 0 for all
	output.Layout          // its fields are among By and "count"
}

// countedRow is a row with the keys that only serve for counting.
type countedRow struct {
	*row
	File         string        `json:"file,omitempty"`
	Minute       time.Time     `json:"minute"`
	Hour         time.Time     `json:"hour"`
	Day          time.Time     `json:"day"`
	Family       filter.Family `json:"family,omitempty"`
	PrefixLength *int          `json:"prefix_length"`
	PathLength   *int          `json:"path_length"`
	// A route counts once for each of its communities, and for each AS in its path.
	Community *bgp.Community `json:"community"`
	ASN       *bgp.ASN       `json:"asn"`
}

// CountKeys returns the keys by which rows can be counted.
func CountKeys() []string { return output.Keys[countedRow]() }

// Run prints the groups, the largest first. If the first key is a time or the file, they are in order of that.
func (c *Count) Run(ctx context.Context, files []*feed.File, opts feed.Options, out io.Writer) error {
	events, tally := c.open(files, opts), c.newTally()
	err := events.read(ctx, feed.Handler{
		Begin: func(f *feed.File) error { tally.row.File = f.Name; return nil },
		Event: func(e *mrt.Event) error {
			if !events.keeps(e) {
				return nil
			}
			return tally.add(e)
		},
	})
	if err != nil {
		return err
	}
	groups := tally.ranked()
	if c.Limit > 0 {
		groups = groups[:min(c.Limit, len(groups))]
	}
	return output.WriteValues(out, c.Layout, append(slices.Clone(c.By), "count"), len(groups), func(i int) output.Values {
		return groups[i].key + output.Values(strconv.Itoa(groups[i].count))
	})
}

type tally struct {
	*Count
	maker                          *rowMaker
	row                            countedRow
	prefixLength, pathLength       int
	byTime, eachCommunity, eachASN bool
	asns                           []bgp.ASN

	keyOf, valueOf *output.Picker[*countedRow]
	text           []byte
	groups         paged.List[group]
	groupOf        map[output.Values]*group
	last           *group

	// Distinct values are numbered by their hashes, which spares keeping millions of paths.
	seed     maphash.Seed
	valueIDs map[uint64]uint32
}

type group struct {
	key    output.Values
	count  int
	values idSet
}

func (c *Count) newTally() *tally {
	keys := slices.Concat([]string{"type"}, c.By, c.Distinct)
	t := &tally{
		Count: c, maker: newRowMaker(c.Judge, keys), byTime: slices.ContainsFunc(keys, isPeriod),
		eachCommunity: slices.Contains(keys, "community"), eachASN: slices.Contains(keys, "asn"),
		keyOf: output.NewPicker[*countedRow](c.By...), valueOf: output.NewPicker[*countedRow](c.Distinct...),
		groupOf: map[output.Values]*group{}, seed: maphash.MakeSeed(), valueIDs: map[uint64]uint32{},
	}
	if len(c.By) == 0 {
		t.group(nil) // a total is printed even if it is 0
	}
	return t
}

func isPeriod(key string) bool { return key == "minute" || key == "hour" || key == "day" }

func (t *tally) add(e *mrt.Event) error {
	r := &t.row
	r.row, r.Family, r.PrefixLength, r.PathLength = t.maker.rowOf(e), "", nil, nil
	if t.byTime {
		r.Minute, r.Hour, r.Day = e.Time.Truncate(time.Minute), e.Time.Truncate(time.Hour), e.Time.Truncate(24*time.Hour)
	}
	if e.Prefix.IsValid() {
		t.prefixLength, r.PrefixLength, r.Family = e.Prefix.Bits(), &t.prefixLength, filter.FamilyOf(e.Prefix)
	}
	if r.Path != nil {
		t.pathLength, r.PathLength = r.Path.Len(), &t.pathLength
	}
	if !t.eachCommunity {
		return t.addForEachASN()
	}
	return forEach(r.Communities, &r.Community, t.addForEachASN)
}

func (t *tally) addForEachASN() error {
	if !t.eachASN {
		return t.addRow()
	}
	if t.asns = t.asns[:0]; t.row.Path != nil {
		for segment := range t.row.Path.Segments() {
			for i := range segment.Len() {
				t.asns = append(t.asns, segment.At(i))
			}
		}
	}
	return forEach(t.asns, &t.row.ASN, t.addRow)
}

// forEach calls add with key pointing to each distinct value in turn.
func forEach[T comparable](values []T, key **T, add func() error) (err error) {
	for i := 0; i < len(values) && err == nil; i++ {
		if *key = &values[i]; !slices.Contains(values[:i], values[i]) {
			err = add()
		}
	}
	return err
}

func (t *tally) addRow() (err error) {
	if t.text, err = t.keyOf.Append(t.text[:0], &t.row); err != nil {
		return err
	}
	g := t.group(t.text)
	if len(t.Distinct) == 0 {
		g.count++
		return nil
	}
	if t.text, err = t.valueOf.Append(t.text[:0], &t.row); len(t.text) > len(t.Distinct) { // or else all are absent
		g.values.add(t.valueID(t.text))
	}
	return err
}

func (t *tally) group(key []byte) *group {
	if t.last != nil && t.last.key == output.Values(key) {
		return t.last
	}
	if t.last = t.groupOf[output.Values(key)]; t.last == nil {
		t.last = t.groups.At(t.groups.Append(group{key: output.Values(key)}))
		t.groupOf[t.last.key] = t.last
	}
	return t.last
}

func (t *tally) valueID(value []byte) uint32 {
	hash := maphash.Bytes(t.seed, value)
	id, known := t.valueIDs[hash]
	if !known {
		id = uint32(len(t.valueIDs))
		t.valueIDs[hash] = id
	}
	return id
}

func (t *tally) ranked() []*group {
	groups := make([]*group, t.groups.Len())
	for i := range groups {
		groups[i] = t.groups.At(uint32(i))
		groups[i].count += groups[i].values.compact()
	}
	inOrder := len(t.By) > 0 && (isPeriod(t.By[0]) || slices.Contains([]string{"time", "originated", "file"}, t.By[0]))
	slices.SortFunc(groups, func(a, b *group) int {
		if inOrder && a.key.First() != b.key.First() {
			// Without its zone, a whole second sorts before its fractions.
			return cmp.Compare(strings.TrimSuffix(a.key.First(), `Z"`), strings.TrimSuffix(b.key.First(), `Z"`))
		}
		return cmp.Or(b.count-a.count, cmp.Compare(a.key, b.key))
	})
	return groups
}

// An idSet takes four bytes a member, since a full table has tens of millions of pairs
// such as peer and prefix. It drops its repeats whenever it is full.
type idSet []uint32

func (s *idSet) add(id uint32) {
	if n := len(*s); n > 0 && (*s)[n-1] == id {
		return
	}
	if len(*s) == cap(*s) && s.compact() >= cap(*s)*3/4 {
		*s = append(make(idSet, 0, len(*s)*3/2+2), *s...)
	}
	*s = append(*s, id)
}

// compact returns the number of members.
func (s *idSet) compact() int {
	slices.Sort(*s)
	*s = slices.Compact(*s)
	return len(*s)
}
