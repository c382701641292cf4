package main

import (
	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
)

// references is the reference files that a command takes and, after load, what they hold.
type references struct {
	refdata.Data
	cmd       *cobra.Command
	files     refdata.Files
	direction rpki.Direction
	loaded    bool
}

// A referenceFlag adds the flag for one kind of file.
type referenceFlag func(*references)

func referenceFlags(cmd *cobra.Command, flags ...referenceFlag) *references {
	r := &references{cmd: cmd}
	for _, add := range flags {
		add(r)
	}
	return r
}

// relationshipsFlag takes a note on what the command does with the file, or without it.
func relationshipsFlag(note string) referenceFlag {
	return func(r *references) {
		r.cmd.Flags().StringVar(&r.files.Relationships, "relationships", "", "AS relationships: a `FILE` from CAIDA, or from 'bgpscope infer FILE... > as-rel.txt'; "+note)
	}
}

func orgsFlag(r *references) {
	r.cmd.Flags().StringVar(&r.files.Orgs, "orgs", "", "CAIDA's as-org2info `FILE`, which names ASes and tells siblings")
}

func namesFlag(r *references) {
	r.cmd.Flags().StringVar(&r.files.Names, "names", "", "a `FILE` of AS names, such as the RIPE NCC's asn.txt, for the tables")
}

func rpkiFlag(r *references) {
	r.cmd.Flags().StringArrayVar(&r.files.RPKI, "rpki", nil, "a validator's export (JSON or CSV) or a SLURM `FILE`; may be repeated")
}

func aspaDirectionFlag(r *references) {
	enumFlag(r.cmd, &r.direction, "aspa-direction", "verify paths as if they came from a provider (downstream) or not", rpki.Downstream, rpki.Upstream)
}

func delegationsFlag(r *references) {
	r.cmd.Flags().StringArrayVar(&r.files.Delegations, "delegations", nil, "an RIR's delegation `FILE`, to tell unallocated space; may be repeated")
}

func watchFlag(r *references) {
	r.cmd.Flags().StringArrayVar(&r.files.Watch, "watch", nil, "a watchlist `FILE` of prefixes and their origins; may be repeated")
}

// load reads the files, unless it has done so, and warns of what is odd in them.
func (r *references) load() (err error) {
	if r.loaded {
		return nil
	}
	if len(r.files.RPKI) == 0 && r.aspaDirection() != nil {
		return usageErrorf("--aspa-direction needs --rpki")
	}
	if r.Data, err = refdata.Load(r.files); err != nil {
		return err
	}
	r.loaded = true
	r.warnOfGraph(r.Graph.Warnings())
	warnAll(r.cmd, r.RPKI.Warnings(nil))
	return nil
}

func (r *references) warnOfGraph(warnings []string) {
	for _, warning := range warnings {
		warnf(r.cmd, "%s: %s", r.files.Relationships, warning)
	}
}

// aspaDirection is nil unless the flag was given.
func (r *references) aspaDirection() *rpki.Direction {
	if r.cmd.Flags().Changed("aspa-direction") {
		return &r.direction
	}
	return nil
}
