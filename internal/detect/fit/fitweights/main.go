// Fitweights fits the weights of package score. See docs/internals/fitting.md.
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/detect/fit"
	"github.com/bgpscope/bgpscope/internal/detect/score"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/refdata"
)

func main() {
	root := &cobra.Command{Use: "fitweights", Short: "Fit the detector's weights to invented attacks and ordinary hours", SilenceUsage: true}
	root.AddCommand(recordCommand(), fitCommand())
	if root.Execute() != nil {
		os.Exit(1)
	}
}

func recordCommand() *cobra.Command {
	var (
		scan  fit.Scan
		files refdata.Files
		learn time.Duration
	)
	cmd := &cobra.Command{Use: "record FILE... > RECORDING", Short: "Record the facts of ordinary incidents and of invented attacks", Args: cobra.MinimumNArgs(1)}
	flags := cmd.Flags()
	flags.StringVar(&scan.Name, "name", "unnamed", "what to call the data; recordings of one name are pooled")
	flags.DurationVar(&learn, "learn", time.Hour, "read the files that begin within this time of the first as the baseline")
	flags.IntVar(&scan.Attacks, "attacks", 100, "how many of each kind to invent in each address family")
	flags.Uint64Var(&scan.Seed, "seed", 1, "the seed of the attacks")
	flags.StringVar(&files.Relationships, "relationships", "", "CAIDA's AS relationships")
	flags.StringVar(&files.Orgs, "orgs", "", "CAIDA's AS-to-organisation file")
	flags.StringArrayVar(&files.RPKI, "rpki", nil, "a validator's export")
	flags.StringArrayVar(&files.Delegations, "delegations", nil, "an RIR's statistics file")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		references, err := refdata.Load(files)
		if err != nil {
			return err
		}
		scan.References, scan.Feed.Warn = &references, func(w feed.Warning) { cmd.PrintErrln(w) }
		dumps, err := feed.Find(args, scan.Feed)
		if err != nil {
			return err
		}
		recording, err := scan.Record(cmd.Context(), dumps, learn)
		if err != nil {
			return err
		}
		return json.NewEncoder(cmd.OutOrStdout()).Encode(recording)
	}
	return cmd
}

type fitOptions struct {
	fit.Settings
	heldOut                         []string
	asStated, ablate, misses, write bool
}

func fitCommand() *cobra.Command {
	o := fitOptions{Settings: fit.Settings{Terms: stated, Unobserved: unobserved, Medium: score.Medium, High: score.High}}
	cmd := &cobra.Command{Use: "fit RECORDING...", Short: "Fit the weights, and report recall beside noise", Args: cobra.MinimumNArgs(1)}
	flags := cmd.Flags()
	flags.Float64Var(&o.MediumPerHour, "medium-per-hour", 1, "the budget of ordinary incidents that rank medium or high")
	flags.Float64Var(&o.HighPerHour, "high-per-hour", 0.125, "the budget of those that rank high")
	flags.Float64Var(&o.Ridge, "ridge", 30, "the penalty on the square of each weight")
	flags.Float64Var(&o.Lasso, "lasso", 0, "the penalty on the size of each weight, which sets idle ones to zero")
	flags.StringSliceVar(&o.heldOut, "held-out", nil, "recordings to report on, which play no part in the fit")
	flags.BoolVar(&o.asStated, "as-stated", false, "fit nothing, and report on the weights as they are")
	flags.BoolVar(&o.ablate, "ablate", false, "refit without each fact in turn")
	flags.BoolVar(&o.misses, "mistakes", false, "list the missed attacks and false alarms of the fitted recordings")
	flags.BoolVar(&o.write, "write", false, "put the weights into the source of package score")
	cmd.MarkFlagsMutuallyExclusive("as-stated", "write")
	cmd.MarkFlagsMutuallyExclusive("as-stated", "ablate")
	cmd.RunE = func(cmd *cobra.Command, args []string) error { return o.run(cmd.OutOrStdout(), args) }
	return cmd
}

func (o fitOptions) run(out io.Writer, paths []string) error {
	training, err := fit.Load(paths...)
	if err != nil {
		return err
	}
	heldOut, err := fit.Load(o.heldOut...)
	if err != nil {
		return err
	}
	model := o.Stated(slices.Concat(training, heldOut))
	if !o.asStated {
		if err := o.fit(out, training, &model); err != nil {
			return err
		}
	}
	fmt.Fprintf(out, "Medium begins at %d, and high at %d.\n\n", model.Medium, model.High)
	model.WriteRecall(out, training)
	if len(heldOut) > 0 {
		fmt.Fprint(out, "Held out:\n\n")
		model.WriteRecall(out, heldOut)
	}
	if o.misses {
		model.WriteMistakes(out, training)
	}
	if o.write {
		return model.WriteSource("internal/detect")
	}
	return nil
}

// fit replaces the model's weights of the facts that the training shows.
func (o fitOptions) fit(out io.Writer, training []fit.Recording, model *fit.Model) error {
	fitter, err := fit.NewFitter(training, o.Settings)
	if err != nil {
		return err
	}
	fitted, inBudget := fitter.Fit()
	if !inBudget {
		return errors.New("the weights that are not fitted exceed the budget by themselves; list their incidents with --as-stated --mistakes")
	}
	fitter.WriteWeights(out, fitted, o.ablate)
	maps.Copy(model.Weights, fitted.Weights)
	model.High = fitted.High
	return nil
}
