package main

import (
	"cmp"
	"errors"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/network/igp"
	"github.com/bgpscope/bgpscope/internal/network/igpreport"
)

// igpLoad is the flags of igp that make costs follow load.
type igpLoad struct {
	igp.Feedback
	demands  string
	capacity float64
}

func igpLoadFlags(cmd *cobra.Command) *igpLoad {
	l := &igpLoad{Feedback: igp.Feedback{Gain: 10}}
	cmd.Flags().StringVar(&l.demands, "demands", "", "make costs follow the load from this `FILE` of lines FROM TO MBIT/S")
	valueFlag(cmd, &l.capacity, "capacity", "MBIT/S", "with --demands: the capacity of each link that has none", numberIn(0.001, 1e8, "write a rate in Mbit/s, such as 10000"))
	valueFlag(cmd, &l.Gain, "load-gain", "N", "with --demands: a full link costs 1 + N times its own cost", numberIn(0, 1e6, "write a number from 0 to 1000000"))
	valueFlag(cmd, &l.Smoothing, "cost-smoothing", "WEIGHT", "with --demands: the weight that the old cost keeps in the new", numberIn(0, 0.99, "write a weight from 0 to 0.99"))
	valueFlag(cmd, &l.Threshold, "cost-threshold", "SHARE", "with --demands: announce only changes of cost above this share", numberIn(0, 1e6, "write a share such as 0.25"))
	cmd.Flags().BoolVar(&l.Staggered, "stagger", false, "with --demands: the routers take turns to announce their costs")
	for _, other := range []string{"protocol", "messages", "router", "destination"} {
		cmd.MarkFlagsMutuallyExclusive("demands", other)
	}
	return l
}

func numberIn(low, high float64, advice string) func(string) (float64, error) {
	return func(s string) (float64, error) {
		if n, err := strconv.ParseFloat(s, 64); err == nil && low <= n && n <= high {
			return n, nil
		}
		return 0, errors.New(advice)
	}
}

// print answers the request: with the course of the costs if there are demands, and otherwise with the forwarding tables.
func (l *igpLoad) print(cmd *cobra.Command, r igpreport.Request) error {
	if l.demands == "" {
		needy := []string{"capacity", "load-gain", "cost-smoothing", "cost-threshold", "stagger"}
		if i := slices.IndexFunc(needy, cmd.Flags().Changed); i >= 0 {
			return usageErrorf("--%s needs --demands FILE, which gives the traffic between the routers", needy[i])
		}
		return r.Print(cmd.Context(), cmd.OutOrStdout())
	}
	topology := cmp.Or(r.Changed, r.Topology).WithCapacity(l.capacity)
	if len(topology.Links()) == 0 {
		return usageErrorf("the changes leave no link to carry the demands")
	}
	for _, link := range topology.Links() {
		if link.Capacity == 0 {
			return link.Place.Errorf("the link of %s and %s has no capacity; give it one, or all such links with --capacity MBIT/S", link.A, link.B)
		}
	}
	demands, warnings, err := topology.ReadDemands(l.demands)
	if err != nil {
		return err
	}
	warnAll(cmd, warnings)
	return igpreport.LoadRequest{Topology: topology, Demands: demands, Feedback: l.Feedback, Trace: r.Trace, Format: r.Format}.Print(cmd.Context(), cmd.OutOrStdout())
}
