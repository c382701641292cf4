package main

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
)

// rpkiOptions is the flags of the commands that give RPKI verdicts.
type rpkiOptions struct {
	files     []string
	direction rpki.Direction

	data       *rpki.Data
	ageChecked bool
}

func (o *rpkiOptions) addFlags(cmd *cobra.Command) {
	o.addFileFlag(cmd)
	enumFlag(cmd, &o.direction, "aspa-direction", "verify paths as if they came from a provider (downstream) or not", rpki.Downstream, rpki.Upstream)
}

// addFileFlag adds --rpki alone, for a command that verifies no paths.
func (o *rpkiOptions) addFileFlag(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&o.files, "rpki", nil, "a validator's export (JSON or CSV) or a SLURM `FILE`; may be repeated")
}

// load reads the files and warns of missing trust anchors. Without --rpki it returns nil.
func (o *rpkiOptions) load(cmd *cobra.Command) (_ *rpki.Data, err error) {
	if len(o.files) == 0 && cmd.Flags().Changed("aspa-direction") {
		return nil, usageErrorf("--aspa-direction needs --rpki")
	}
	if o.data, err = rpki.Load(o.files...); err != nil {
		return nil, err
	}
	warnAll(cmd, o.data.AnchorWarnings(nil))
	return o.data, nil
}

// checkAge warns if an export is far from the routes' time. Only its first call does anything.
func (o *rpkiOptions) checkAge(cmd *cobra.Command, routes time.Time) {
	if !o.ageChecked {
		o.ageChecked = true
		warnAll(cmd, o.data.AgeWarnings(routes))
	}
}

func warnAll(cmd *cobra.Command, warnings []string) {
	for _, warning := range warnings {
		warnf(cmd, "%s", warning)
	}
}
