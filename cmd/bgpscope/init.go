package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/monitor/job"
)

func newInitCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "init [FILE]",
		GroupID: groupAlert,
		Short:   "Write a commented job file for nightly",
		Long: `Write a job file that explains each setting: bgpscope.yaml, or FILE, or with "-"
standard output. A file that exists is never overwritten.`,
		Example: `  bgpscope init
  bgpscope init /etc/bgpscope/bgpscope.yaml`,
		Args: cobra.MaximumNArgs(1),
	}
	config := cmd.Flags().String("config", job.DefaultName, "the `FILE` to write, as the other commands name it")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		path := append(args, *config)[0]
		if path == "-" {
			_, err := io.WriteString(cmd.OutOrStdout(), job.Template)
			return err
		}
		if err := job.WriteTemplate(path); err != nil {
			return err
		}
		_, err := fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s. Edit it, then check it with: bgpscope nightly --config %[1]s --dry-run\n", path)
		return err
	}
	return cmd
}
