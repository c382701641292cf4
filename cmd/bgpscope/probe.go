package main

import (
	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/peering"
	"github.com/bgpscope/bgpscope/internal/network/probe"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/policy"
)

func newProbeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "probe",
		GroupID: groupWhatIf,
		Short:   "Show which sessions would accept a made-up route, or be sent it",
		Long: `Probe runs one made-up route through the import or export policy of every
external session, and names the term that decides. It needs no routing data.`,
		Example: `  bgpscope probe --network fixtures/youtube-2008.network.yml --prefix 10.1.0.0/16
  bgpscope probe --configs configs --direction export --prefix 192.0.2.0/24 --path '64501 64502' --community 64500:888`,
		Args: cobra.NoArgs,
	}
	var (
		format      output.Format
		communities []string
	)
	p := probe.Probe{Direction: probe.Import, LearnedFrom: policy.Customer}
	source, refs := networkFlags(cmd, "the `FILE` that describes your routers and neighbours"), referenceFlags(cmd, rpkiFlag)
	enumFlag(cmd, &p.Direction, "direction", "which policies to run", probe.Import, probe.Export)
	prefixFlag(cmd, &p.Prefix, "the route's prefix")
	valueFlag(cmd, &p.Path, "path", "PATH", "its AS path, such as '64501 64502'; on import, each neighbour's AS is put in front", bgp.ParsePath)
	listFlag(cmd, &communities, "community", "COMMUNITY", "its communities, such as 64500:1, 64500:1:2 or rt:64500:1",
		func(text string) (string, error) { return text, p.Communities.Add(text) })
	enumFlag(cmd, &p.LearnedFrom, "learned-from", "on export with --network: where the route came from", policy.Customer, policy.Peer, policy.Provider, policy.Self)
	formatFlag(cmd, &format)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if !p.Prefix.IsValid() {
			return usageErrorf("probe needs --prefix, such as --prefix 10.1.0.0/16")
		}
		n, err := source.require()
		if err != nil {
			return err
		}
		if err := refs.load(); err != nil {
			return err
		}
		if n.UsesRPKI() && refs.RPKI == nil {
			warnAll(cmd, []string{"the network tests RPKI states, and without --rpki FILE the route counts as not-found"})
		}
		rows := p.Rows(n, p.Run(&peering.Rules{Network: n, RPKI: refs.RPKI}))
		warnAll(cmd, probe.Warnings(rows))
		return p.Print(cmd.OutOrStdout(), format, rows)
	}
	return cmd
}
