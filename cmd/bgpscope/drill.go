package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/monitor/drill"
	"github.com/bgpscope/bgpscope/internal/monitor/job"
	"github.com/bgpscope/bgpscope/internal/monitor/notify"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

func newDrillCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "drill FILE...",
		GroupID: groupAlert,
		Short:   "Play attacks on your prefixes, and see whether you would notice",
		Long: `Play each kind of hijack and leak on the watched prefixes into the table that the
files leave. It shows how many peers would see each, how it would rank, and what
would expose it. All of this happens in memory, and no database is touched.

With --config, the job gives the reference files that no flag names, and each of
its destinations is sent one notice that is marked as a drill.`,
		Example: `  bgpscope drill --watch fixtures/youtube-2008.watch.yml fixtures/youtube-2008/rib.20080224.1800.gz
  bgpscope drill --config bgpscope.yaml rib.*`,
		Args: cobra.MinimumNArgs(1),
	}
	in := feedFlags(cmd, watchFlag, relationshipsFlag("give the ones that your scans have"), orgsFlag, rpkiFlag, delegationsFlag)
	var format output.Format
	formatFlag(cmd, &format)
	seed := cmd.Flags().Uint64("seed", 1, "the `NUMBER` that fixes which attackers are drawn")
	config := cmd.Flags().String("config", "", "a job `FILE`, for its reference files, and to send a test notice to its destinations")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		var j *job.Job
		if *config != "" {
			if j, err = loadJobReferences(cmd, *config, &in.files); err != nil {
				return err
			}
		}
		if len(in.files.Watch) == 0 {
			return usageErrorf("a drill needs a watchlist; give --watch FILE, or --config with a job that names one")
		}
		files, err := in.find(args)
		if err != nil {
			return in.status(err)
		}
		warnWithoutRIB(cmd, files, "only the routes in these updates are known, and fewer peers may seem to see an attack")
		results, err := drill.Drill{References: &in.Data, Seed: *seed, Feed: in.options()}.Run(cmd.Context(), files)
		if err == nil {
			err = drill.Print(cmd.OutOrStdout(), format, results)
		}
		if err == nil && j != nil {
			err = sendDrillNotice(cmd, j)
		}
		return in.status(err)
	}
	return cmd
}

// loadJobReferences loads a job, and takes from it each kind of reference file that given lacks.
func loadJobReferences(cmd *cobra.Command, path string, given *refdata.Files) (*job.Job, error) {
	j, err := job.Load(path)
	if err != nil {
		return nil, err
	}
	files, err := j.References(cmd.Context(), warner(cmd))
	given.Relationships, given.Orgs = cmp.Or(given.Relationships, files.Relationships), cmp.Or(given.Orgs, files.Orgs)
	for list, ofJob := range map[*[]string][]string{&given.Watch: files.Watch, &given.RPKI: files.RPKI, &given.Delegations: files.Delegations} {
		if len(*list) == 0 {
			*list = ofJob
		}
	}
	return j, err
}

func sendDrillNotice(cmd *cobra.Command, j *job.Job) error {
	if len(j.Notify) == 0 {
		warnf(cmd, "%v has no destination, so nobody would be told; add one under notify", j.Place)
		return nil
	}
	cmd.SetOut(cmd.ErrOrStderr()) // standard output has only the results
	return tryDestinations(cmd, j, notify.Drill)
}
