package main

import (
	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/refdata/registry"
)

// namesFlag adds --names and returns the function that loads it, which gives nil without the flag.
func namesFlag(cmd *cobra.Command) (load func() (*registry.Names, error)) {
	path := cmd.Flags().String("names", "", "a `FILE` of AS names, such as the RIPE NCC's asn.txt, for the tables")
	return func() (*registry.Names, error) { return registry.LoadNames(*path) }
}
