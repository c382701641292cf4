package main

import (
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/cobra/doc"
	"github.com/spf13/pflag"

	"github.com/bgpscope/bgpscope/internal/base/version"
)

func newManCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "man FOLDER",
		Short:   "Write a man page for each command",
		Example: `  bgpscope man ~/.local/share/man/man1`,
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := os.MkdirAll(args[0], 0o755); err != nil {
				return err
			}
			cmd.Root().DisableAutoGenTag = true
			wordForMan(cmd.Root())
			return doc.GenManTree(cmd.Root(), &doc.GenManHeader{Section: "1", Source: "bgpscope " + version.String(), Manual: "bgpscope manual"}, args[0])
		},
	}
}

var markdownEscaper = strings.NewReplacer(`\`, `\\`, "_", `\_`, "*", `\*`, "<", `\<`, "[", `\[`)

// wordForMan suits the help of cmd and all below it to cobra's man pages, which
// read it as Markdown and put a flag's default where the name of its value belongs.
func wordForMan(cmd *cobra.Command) {
	cmd.Long = markdownEscaper.Replace(cmd.Long)
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		valueName, usage := pflag.UnquoteUsage(flag)
		if valueName != "" {
			if flag.DefValue != "" && flag.DefValue != "0" && flag.DefValue != "[]" {
				usage += " (default " + flag.DefValue + ")"
			}
			flag.DefValue = valueName
		}
		flag.Usage = markdownEscaper.Replace(usage)
	})
	for _, sub := range cmd.Commands() {
		wordForMan(sub)
	}
}
