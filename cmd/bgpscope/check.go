package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/network/audit"
	"github.com/bgpscope/bgpscope/internal/network/review"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

func newCheckCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "check [FILE...]",
		GroupID: groupWhatIf,
		Short:   "Find oscillation, loops, hidden routes and leaks in your network",
		Long: `Check runs your network on the routes in the files, and looks for broken iBGP,
oscillation, several stable states, forwarding loops, black holes, routes that
reflectors hide, exports that leak, and expectations that do not hold. It exits 4
if it finds any. Without files it checks the network file, the sessions and your
own prefixes. With --configs it also lists the lines that it does not model and
names that nothing defines, and compares its prediction with each file that is a
router's own table and is named after that router.`,
		Example: `  bgpscope check fixtures/youtube-2008 --network fixtures/youtube-2008.network.yml
  bgpscope check rib.bz2 --network network.yml --ignore hidden-route
  bgpscope check --configs configs --hygiene --format markdown
  bgpscope check --configs configs tables/edge1.txt`,
	}
	setup, request := reviewFlags(cmd, rpkiFlag), review.Request{}
	cmd.Flags().BoolVar(&request.Hygiene, "hygiene", false, "also hold the filters and policies against RFC 7454 and RFC 8212")
	cmd.Flags().StringVar(&request.ExpectFile, "expect", "", "a `FILE` of expectations, besides those of the network file or of expect.yaml among the configurations")
	listFlag(cmd, &request.Ignore, "ignore", "KIND", "kinds of finding to leave out: "+phrase.All(audit.Kinds()), oneOf(audit.Kinds()...))
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		m, err := setup.loadModel()
		if err != nil {
			return err
		}
		source, err := setup.routes(args)
		if err != nil {
			return err
		}
		request.Format = setup.format
		result, err := request.Print(cmd.Context(), m, setup.Data, source, cmd.OutOrStdout())
		warnAll(cmd, append(result.Warnings, result.Notes...))
		if result.Findings > 0 {
			err = errors.Join(err, findingsErrorf("%s in %s", phrase.Plural(result.Findings, "finding"), setup.network.path()))
		}
		return setup.status(err)
	}
	return cmd
}
