package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/internet"
	"github.com/bgpscope/bgpscope/internal/internet/simulate"
	"github.com/bgpscope/bgpscope/internal/internet/simulate/report"
)

func newSimulateHijackCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "hijack [FILE...]",
		Short: "Say who a hijack captures, and what answers and defences are worth",
		Example: `  bgpscope simulate hijack --relationships fixtures/youtube-2008.as-rel.txt --victim 36561 --attacker 17557
  bgpscope simulate hijack --relationships as-rel.txt.bz2 --victim 3333 --attacker 17557 --type more-specific --rov-adopters 3356,174,30%
  bgpscope simulate hijack --relationships as-rel.txt.bz2 --victim 3333 --attacker 17557 --type forged-origin --sweep aspa`,
	}
	h := simulate.Hijack{Type: simulate.Exact, ROA: simulate.StrictROA, Answer: simulate.NoAnswer}
	setup := attackFlags(cmd, &h.Defenses)
	asnFlag(cmd, &h.Victim, "victim", "the AS whose addresses are taken")
	asnFlag(cmd, &h.Attacker, "attacker", "the AS that announces them")
	enumFlag(cmd, &h.Type, "type", "what the attacker announces", simulate.HijackTypes()...)
	asnListFlag(cmd, &h.Via, "via", "the neighbours that the attacker tells (default: all)")
	enumFlag(cmd, &h.ROA, "roa", "what the victim has signed, for the ASes of --rov-adopters", simulate.StrictROA, simulate.LooseROA, simulate.NoROA)
	enumFlag(cmd, &h.Answer, "answer", "what the victim announces in return", simulate.NoAnswer, simulate.SamePrefix, simulate.LongerPrefix)
	adoptersFlag(cmd, &h.DropAnswer, "drop-answer", "ASes that refuse the victim's more-specific answer as too long")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if !h.DropAnswer.IsZero() && h.Answer != simulate.LongerPrefix {
			return usageErrorf("--drop-answer needs --answer %s", simulate.LongerPrefix)
		}
		switch usesROV := !h.Defenses.ROV.IsZero() || setup.sweep == simulate.ROV; {
		case !usesROV && cmd.Flags().Changed("roa"):
			warnf(cmd, "a ROA changes nothing unless some AS checks it; add --rov-adopters or --sweep rov")
		case usesROV && !h.IsRPKIInvalid():
			warnf(cmd, "no ROA makes this route invalid, so ROV does not stop it")
		}
		h.Defenses.Order.Seed = setup.seed
		return setup.run(args, h, "victim", "attacker")
	}
	return cmd
}

func newSimulateLeakCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "leak [FILE...]",
		Short: "Say whose packets follow a route that an AS should not have exported",
		Example: `  bgpscope simulate leak --relationships fixtures/youtube-2008.as-rel.txt --victim 36561 --leaker 500001
  bgpscope simulate leak --relationships as-rel.txt.bz2 --victim 13335 --leaker 396531 --via 701 --sweep aspa`,
	}
	var l simulate.Leak
	setup := attackFlags(cmd, &l.Defenses)
	asnFlag(cmd, &l.Victim, "victim", "the origin of the leaked route")
	asnFlag(cmd, &l.Leaker, "leaker", "the AS that passes it to its providers and peers")
	asnListFlag(cmd, &l.Via, "via", "the neighbours that it leaks to (default: all)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if !l.Defenses.ROV.IsZero() || setup.sweep == simulate.ROV {
			warnf(cmd, "a leaked route has the right origin, so ROV does not stop it")
		}
		l.Defenses.Order.Seed = setup.seed
		return setup.run(args, l, "victim", "leaker")
	}
	return cmd
}

// An attackSetup is what hijack and leak share: the defences, and the forms of the answer.
type attackSetup struct {
	*simulation
	sweep simulate.Defense
	draws simulate.Draws
	list  bool
	asns  []bgp.ASN
}

func attackFlags(cmd *cobra.Command, d *simulate.Defenses) *attackSetup {
	a := &attackSetup{simulation: simulationFlags(cmd, namesFlag), draws: simulate.DefaultDraws}
	adoptersFlag(cmd, &d.ROV, "rov-adopters", "ASes that drop RPKI-invalid routes")
	adoptersFlag(cmd, &d.ASPA, "aspa-adopters", "ASes that publish and check ASPAs")
	adoptersFlag(cmd, &d.Filter, "filter", "providers that take from a customer only its cone's prefixes")
	enumFlag(cmd, &a.sweep, "sweep", "try one defence at 0% to 100% of ASes", simulate.ROV, simulate.ASPA, simulate.CustomerFilter)
	cmd.Flags().BoolVar(&d.Order.LargestFirst, "largest-first", false, "fill a share with the ASes that have most customers, not at random")
	valueFlag(cmd, &a.draws, "draws", "N", fmt.Sprintf("how many times a share is drawn at random (default %d)", a.draws), simulate.ParseDraws)
	cmd.Flags().BoolVar(&a.list, "list", false, "print the outcome for every AS")
	asnListFlag(cmd, &a.asns, "asn", "print the outcome for these ASes")
	cmd.MarkFlagsMutuallyExclusive("sweep", "list", "asn")
	releasedAs(cmd, "asn", "as")
	releasedAs(cmd, "rov-adopters", "rov")
	releasedAs(cmd, "aspa-adopters", "aspa")
	return a
}

func adoptersFlag(cmd *cobra.Command, adopters *simulate.Adopters, name, usage string) {
	valueFlag(cmd, adopters, name, "ASN|N%,...", usage, func(s string) (simulate.Adopters, error) {
		if doubt := simulate.AdopterListDoubt(s); doubt != "" {
			warnf(cmd, "--%s: %s", name, doubt)
		}
		more, err := simulate.ParseAdopterList(s)
		return adopters.Union(more), err
	})
}

func (a *attackSetup) run(names []string, attack simulate.Attack, required ...string) error {
	return a.simulation.run(names, required, func(m internet.Model, printer report.Printer) error {
		if a.sweep != "" {
			points, err := a.draws.Sweep(a.cmd.Context(), m, attack, a.sweep)
			if err != nil {
				return err
			}
			return printer.Sweep(attack, a.sweep, points)
		}
		capture, err := a.draws.Run(a.cmd.Context(), m, attack)
		if err != nil {
			return err
		}
		if capture.Spread != nil && (a.list || len(a.asns) > 0) {
			warnf(a.cmd, "this is the median draw; the attack captures %v", capture.Spread)
		}
		switch {
		case a.list:
			return printer.Fates(capture.Largest(m.Graph.Len()))
		case len(a.asns) > 0:
			fates, err := convertEach(a.asns, capture.Of)
			if err != nil {
				return err
			}
			return printer.Fates(fates)
		default:
			return printer.Capture(attack, capture)
		}
	})
}
