package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/network"
)

// A networkSource is --network or --configs: the description of our routers.
type networkSource struct {
	command   *cobra.Command
	file, dir string
}

// networkFlags adds both flags. usage is that of --network.
func networkFlags(cmd *cobra.Command, usage string) *networkSource {
	s := &networkSource{command: cmd}
	cmd.Flags().StringVar(&s.file, "network", "", usage)
	cmd.Flags().StringVar(&s.dir, "configs", "", "in place of --network: the `DIR` that holds a configuration for each of your routers")
	cmd.MarkFlagsMutuallyExclusive("network", "configs")
	return s
}

// path returns the file or the folder, or "" if neither flag was given.
func (s *networkSource) path() string { return cmp.Or(s.file, s.dir) }

// read loads the network, which is nil if neither flag was given.
func (s *networkSource) read() (*network.Network, error) {
	if s.path() == "" {
		return nil, nil
	}
	return s.readAs(s.path(), s.dir != "")
}

func (s *networkSource) readAs(path string, configs bool) (*network.Network, error) {
	load := network.Load
	if configs {
		load = network.LoadConfigs
	}
	n, err := load(path)
	if err == nil {
		warnAll(s.command, n.FileWarnings)
	}
	return n, err
}

// require is read for a command that cannot do without a network.
func (s *networkSource) require() (*network.Network, error) {
	if s.path() == "" {
		return nil, usageErrorf("%s needs --network FILE, which describes your routers and neighbours, or --configs DIR", s.command.Name())
	}
	return s.read()
}

// filesAfter demands FILE... after so many other arguments, unless configurations can give the routes.
func (s *networkSource) filesAfter(others int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if s.dir != "" {
			return cobra.MinimumNArgs(others)(cmd, args)
		}
		return cobra.MinimumNArgs(others+1)(cmd, args)
	}
}
