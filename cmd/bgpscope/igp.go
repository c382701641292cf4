package main

import (
	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/igp"
	"github.com/bgpscope/bgpscope/internal/network/igpreport"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

type igpOptions struct {
	igpreport.Request
	network                       *networkSource
	changes                       []network.Change
	routers, destinations         []string
	splitHorizon, poisonedReverse bool
}

func newIGPCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "igp --network FILE",
		GroupID: groupWhatIf,
		Short:   "Show each router's IGP forwarding table, and how it comes about",
		Long: `Igp runs link state (as OSPF) or distance vector (as RIP) on the routers and links
of a network file. It prints each router's forwarding table and the messages that
it cost. After changes, which combine, the routers settle a second time.
With --demands the costs follow the load, and it shows whether they oscillate and
what damps them.`,
		Example: `  bgpscope igp --network fixtures/igp.network.yml --router berlin
  bgpscope igp --network fixtures/igp.network.yml --protocol rip \
      --fail-link paris,lisbon --trace --destination lisbon`,
		Args: cobra.NoArgs,
	}
	o := &igpOptions{Request: igpreport.Request{Protocol: igpreport.LinkState}}
	flags := cmd.Flags()
	o.network = networkFlags(cmd, "the network `FILE`, of which only routers and links are needed")
	flags.StringArrayVar(&o.routers, "router", nil, "show only the router with this `NAME`; may be repeated")
	flags.StringArrayVar(&o.destinations, "destination", nil, "show only the routes to the router with this `NAME`; may be repeated")
	enumFlag(cmd, &o.Protocol, "protocol", "how routes are computed", igpreport.LinkState, igpreport.DistanceVector, igpreport.RIP)
	flags.BoolVar(&o.splitHorizon, "split-horizon", false, "distance vector: keep from a neighbour the routes that lead through it")
	flags.BoolVar(&o.poisonedReverse, "poisoned-reverse", false, "distance vector: tell a neighbour that those routes are unreachable")
	valueFlag(cmd, &o.Vector.Infinity, "infinity", "COST", "distance vector: the cost that means unreachable (default: 16 for rip, else above any path)", igp.ParseCost)
	for _, kind := range []network.ChangeKind{network.FailLink, network.FailRouter, network.SetCost} {
		changeFlag(cmd, &o.changes, kind)
	}
	flags.BoolVar(&o.Trace, "trace", false, "show Dijkstra's steps, or the changes of each round")
	flags.BoolVar(&o.MessagesOnly, "messages", false, "print only what the protocol cost in messages")
	cmd.MarkFlagsMutuallyExclusive("trace", "messages")
	formatFlag(cmd, &o.Format)
	load := igpLoadFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := o.complete(); err != nil {
			return err
		}
		return load.print(cmd, o.Request)
	}
	return cmd
}

// complete fills in the request from the flags and the file.
func (o *igpOptions) complete() error {
	if o.poisonedReverse {
		o.Vector.Horizon = igp.PoisonedReverse
	} else if o.splitHorizon {
		o.Vector.Horizon = igp.SplitHorizon
	}
	switch {
	case o.network.path() == "":
		return usageErrorf("say which network, with --network FILE or --configs DIR")
	case o.Protocol == igpreport.LinkState && o.Vector != igp.VectorOptions{}:
		return usageErrorf("link state has no horizon and no infinity; add --protocol distance-vector or --protocol rip")
	}
	n, err := o.network.read()
	if err != nil {
		return err
	}
	if o.Topology = n.IGP; len(n.IGP.Links()) == 0 && n.Configured() {
		return textfile.Place{File: n.File}.Errorf("has no two routers that run OSPF or IS-IS on one subnet, so there is no IGP to show")
	} else if len(n.IGP.Links()) == 0 {
		return textfile.Place{File: n.File}.Errorf("has no links for an IGP to run on; list them under links, or name a links-file")
	}
	if len(o.changes) > 0 {
		changed, err := n.With(o.changes...)
		if err != nil {
			return usageErrorf("--%w", err)
		}
		o.Changed = changed.IGP
	}
	if o.Routers, err = convertEach(o.routers, n.FindRouter); err != nil {
		return usageErrorf("--router: %w", err)
	}
	if o.Destinations, err = convertEach(o.destinations, n.FindRouter); err != nil {
		return usageErrorf("--destination: %w", err)
	}
	return nil
}
