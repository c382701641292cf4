package selection

import (
	"cmp"
	"net/netip"

	"github.com/bgpscope/bgpscope/internal/text/tablefile"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/lpm"
)

// Costs gives the IGP cost to each next hop.
type Costs struct {
	table    lpm.Trie[uint32]
	warnings []string // of the file's header
}

// To returns the cost of the most specific line that covers a next hop. Without one it is unreachable.
func (c *Costs) To(nextHop netip.Addr) (cost uint32, reachable bool) {
	if nextHop = nextHop.Unmap(); nextHop.IsValid() {
		_, cost, reachable = c.table.LongestMatch(netip.PrefixFrom(nextHop, nextHop.BitLen()))
	}
	return cost, reachable
}

var (
	costFormat = textfile.Format{Name: "cost file", MaxBytes: 64 << 20, MaxLines: 1_000_000, Lossy: true}
	costTable  = tablefile.Table{Columns: []tablefile.Column{
		{Name: "prefix", Aliases: []string{"address", "next hop"}},
		{Name: "cost", Aliases: []string{"metric"}},
	}}
)

// LoadCosts reads lines of "ADDRESS|PREFIX COST".
func LoadCosts(path string) (*Costs, error) {
	c := new(Costs)
	if err := tablefile.EachRow(path, costFormat, costTable, c.add); err != nil {
		return nil, err
	}
	if c.table.Len() == 0 {
		return nil, textfile.Place{File: path}.Errorf(`holds no costs, so no next hop could be reached; write lines such as "192.0.2.0/24 10"`)
	}
	return c, nil
}

func (c *Costs) add(row *tablefile.Rows) error {
	prefix, errPrefix := row.Prefix(0)
	cost, errCost := row.Uint32(1)
	if err := cmp.Or(errPrefix, errCost); err != nil {
		return err
	}
	if earlier, repeated := c.table.Get(prefix); repeated && earlier != cost {
		return row.Place().Errorf("%s already has the cost %d; keep one of the two lines", prefix, earlier)
	}
	c.table.Insert(prefix, cost)
	c.warnings = row.Warnings()
	return nil
}
