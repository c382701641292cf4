package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/network/audit"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

func newCheckCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "check [FILE...]",
		GroupID: groupWhatIf,
		Short:   "Find oscillation, loops, hidden routes and leaks in your network",
		Long: `Check runs your network on the routes in the files, and looks for broken iBGP,
oscillation, several stable states, forwarding loops, black holes, routes that
reflectors hide, and exports that leak. It exits 4 if it finds any. Without files
it checks the network file, the sessions and your own prefixes. With --configs it
also lists the lines that it does not model, and names that nothing defines.`,
		Example: `  bgpscope check fixtures/youtube-2008 --network fixtures/youtube-2008.network.yml
  bgpscope check rib.bz2 --network network.yml --ignore hidden-route`,
	}
	setup, printer := routingFlags(cmd, rpkiFlag), audit.Printer{}
	listFlag(cmd, &printer.Ignore, "ignore", "KIND", "kinds of finding to leave out: "+phrase.List(audit.Kinds(), len(audit.Kinds())), oneOf(audit.Kinds()...))
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		m, err := setup.loadModel()
		if err != nil {
			return err
		}
		table, err := setup.routes(args)
		if err != nil {
			return err
		}
		printer.Format = setup.format
		findings, err := printer.Print(cmd.Context(), m, table, cmd.OutOrStdout())
		warnAll(cmd, m.InputWarnings())
		if findings > 0 {
			err = errors.Join(err, findingsErrorf("%s in %s", phrase.Plural(findings, "finding"), setup.network.path()))
		}
		return setup.status(err)
	}
	return cmd
}
