package main

import (
	"errors"
	"fmt"
	"net/netip"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/filter"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/internal/text/spelling"
	"github.com/bgpscope/bgpscope/internal/text/timetext"
)

// The flags that all commands share, so that a value typed for one is good for
// the next. What the variable holds beforehand is the default.

func asnFlag(cmd *cobra.Command, asn *bgp.ASN, name, usage string) {
	valueFlag(cmd, asn, name, "ASN", usage, bgp.ParseASN)
}

func asnListFlag(cmd *cobra.Command, asns *[]bgp.ASN, name, usage string) {
	listFlag(cmd, asns, name, "ASN", usage, bgp.ParseASN)
}

func prefixFlag(cmd *cobra.Command, prefix *netip.Prefix, usage string) {
	valueFlag(cmd, prefix, "prefix", "PREFIX", usage, bgp.ParsePrefix)
}

// withinFlag adds --within, which sets keep to the test for a prefix that lies in one of those given.
func withinFlag(cmd *cobra.Command, keep *func(netip.Prefix) bool) {
	var blocks []netip.Prefix
	listFlag(cmd, &blocks, "within", "PREFIX", "only these prefixes and those inside them", func(s string) (netip.Prefix, error) {
		*keep = func(p netip.Prefix) bool {
			return slices.ContainsFunc(blocks, func(block netip.Prefix) bool { return block.Bits() <= p.Bits() && block.Contains(p.Addr()) })
		}
		return bgp.ParsePrefix(s)
	})
	releasedAs(cmd, "within", "prefix")
}

func matchFlag(cmd *cobra.Command, matches *[]filter.Match) {
	listFlag(cmd, matches, "match", "MATCH", "which prefixes match (covering adds less-specifics, covered more-specifics): exact, covering, covered",
		oneOf(filter.Exact, filter.Covering, filter.Covered))
}

// limitFlag adds --limit, with a note on its default.
func limitFlag(cmd *cobra.Command, limit *int, note string) {
	valueFlag(cmd, limit, "limit", "N", "at most this many rows in a list, or 0 for all"+note, parseCount)
}

func parseCount(s string) (int, error) {
	n, err := strconv.Atoi(s)
	if err != nil || n < 0 {
		return 0, fmt.Errorf("%q is not a count; write a whole number", s)
	}
	return n, nil
}

// releasedAs keeps the spelling that a flag had in the first release working. The help does not show it.
func releasedAs(cmd *cobra.Command, name, released string) {
	normalize := cmd.Flags().GetNormalizeFunc()
	cmd.Flags().SetNormalizeFunc(func(flags *pflag.FlagSet, typed string) pflag.NormalizedName {
		if typed == released {
			typed = name
		}
		return normalize(flags, typed)
	})
}

// timeFlag takes a date, RFC 3339, Unix seconds, or a span back from now.
func timeFlag(cmd *cobra.Command, t *time.Time, name, usage string) {
	valueFlag(cmd, t, name, "TIME", usage, parseTime)
}

func parseTime(s string) (time.Time, error) { return timetext.ParseTime(s, time.Now()) }

// spanFlag takes a length of time, in units up to days, weeks and years.
func spanFlag(cmd *cobra.Command, span *time.Duration, name, usage string) {
	valueFlag(cmd, span, name, "SPAN", usage, timetext.ParseSpan)
	if *span != 0 {
		cmd.Flag(name).DefValue = phrase.Duration(*span)
	}
}

// formatFlag adds --format with the given choices, or with table, jsonl and csv. The first is the default.
func formatFlag(cmd *cobra.Command, format *output.Format, choices ...output.Format) {
	if len(choices) == 0 {
		choices = []output.Format{output.FormatTable, output.FormatJSONL, output.FormatCSV}
	}
	*format = choices[0]
	enumFlag(cmd, format, "format", "output format", choices...)
}

// enumFlag takes one of choices, each spelled as it prints. The help lists them, and the shell completes them.
func enumFlag[T any](cmd *cobra.Command, value *T, name, usage string, choices ...T) {
	kind, names := strings.ToUpper(name[strings.LastIndexByte(name, '-')+1:]), namesOf(choices)
	valueFlag(cmd, value, name, kind, usage+": "+strings.Join(names, ", "), oneOf(choices...), names...)
}

// oneOf returns a parser of the choices, each spelled as it prints.
func oneOf[T any](choices ...T) func(string) (T, error) {
	names := namesOf(choices)
	return func(s string) (chosen T, _ error) {
		name, err := spelling.Choose(s, names...)
		if err != nil {
			return chosen, err
		}
		return choices[slices.Index(names, name)], nil
	}
}

func namesOf[T any](choices []T) (names []string) {
	for _, choice := range choices {
		names = append(names, fmt.Sprint(choice))
	}
	return names
}

// listFlag takes values parted by commas or spaces, and may be repeated.
func listFlag[T any](cmd *cobra.Command, list *[]T, name, kind, usage string, parse func(string) (T, error)) {
	var given []T
	valueFlag(cmd, list, name, kind+",...", usage, func(s string) ([]T, error) {
		items := splitList(s)
		if len(items) == 0 {
			return nil, errors.New("the list is empty")
		}
		values, err := convertEach(items, parse)
		given = append(given, values...)
		return given, err
	})
}

// convertEach stops at the first item that fails.
func convertEach[T, U any](items []T, convert func(T) (U, error)) (converted []U, _ error) {
	for _, item := range items {
		value, err := convert(item)
		if err != nil {
			return nil, err
		}
		converted = append(converted, value)
	}
	return converted, nil
}

// splitList keeps "AS 64500" in one piece.
func splitList(s string) (items []string) {
	for _, word := range strings.Fields(strings.ReplaceAll(s, ",", " ")) {
		if last := len(items) - 1; last >= 0 && strings.EqualFold(items[last], "AS") {
			items[last] += word
		} else {
			items = append(items, word)
		}
	}
	return items
}

// valueFlag takes whatever parse reads. The help calls the value kind.
func valueFlag[T any](cmd *cobra.Command, value *T, name, kind, usage string, parse func(string) (T, error), completions ...string) {
	cmd.Flags().Var(&parsedValue[T]{value, kind, parse}, name, usage)
	// This fails only for a flag that is missing or has been registered before.
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(completions, cobra.ShellCompDirectiveNoFileComp))
}

// A parsedValue is the pflag.Value of a variable that has a parser.
type parsedValue[T any] struct {
	value *T
	kind  string
	parse func(string) (T, error)
}

func (v *parsedValue[T]) Type() string { return v.kind }

func (v *parsedValue[T]) String() string {
	if reflect.ValueOf(v.value).Elem().IsZero() {
		return ""
	}
	return fmt.Sprint(*v.value)
}

func (v *parsedValue[T]) Set(s string) error {
	value, err := v.parse(strings.TrimSpace(s))
	if err == nil {
		*v.value = value
	}
	return err
}

// explainFlagError names the flag once, and suggests one for a flag that is mistyped.
func explainFlagError(cmd *cobra.Command, err error) error {
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		if flag := invalid.GetFlag(); flag.Value.Type() == strings.ToUpper(flag.Value.Type()) {
			return fmt.Errorf("--%s: %w", flag.Name, invalid.Unwrap())
		}
	}
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		typed := "--" + unknown.GetSpecifiedName()
		if short := unknown.GetSpecifiedShortnames(); short != "" {
			typed = "-" + short
		}
		return fmt.Errorf("unknown flag %s%s", typed, spelling.DidYouMean(typed, flagNames(cmd)))
	}
	return err
}

func flagNames(cmd *cobra.Command) (names []string) {
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if !flag.Hidden {
			names = append(names, "--"+flag.Name)
		}
	})
	return names
}
