package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/present/report"
	"github.com/bgpscope/bgpscope/internal/web"
)

const tokenVariable = "BGPSCOPE_TOKEN"

func newServeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "serve [FILE...]",
		GroupID: groupAlert,
		Short:   "Show the incidents, prefixes and ASes in a browser, and as JSON",
		Long: `Serve shows the database as web pages and under /api/v1. It only reads, and may
run while the nightly job writes. Routes in FILE... add each prefix's candidates
and each AS's profile, --relationships a form that simulates hijacks, and routes
with --network a form that asks what if. With any of these it needs no database.

An address other than loopback needs a token, from --token-file or $` + tokenVariable + `.`,
		Example: `  bgpscope serve
  bgpscope serve rib.bz2
  bgpscope serve fixtures/youtube-2008 --relationships fixtures/youtube-2008.as-rel.txt
  bgpscope serve --listen :8179 --host bgp.example.net --token-file token.txt`,
	}
	loadSources, listen, in := siteFlags(cmd), listenFlags(cmd), feedFlags(cmd)
	in.atFlag()
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		listener, access, err := listen()
		if err != nil {
			return err
		}
		defer listener.Close()
		sources, err := loadSources()
		if err != nil {
			return err
		}
		hasMore := len(args) > 0 || sources.Graph != nil || sources.CanAskWhatIf()
		if _, err := os.Stat(sources.DB); errors.Is(err, fs.ErrNotExist) && hasMore && !cmd.Flags().Changed("db") {
			sources.DB = ""
		}
		site, err := report.Open(cmd.Context(), sources)
		if err != nil {
			return err
		}
		defer site.Close()
		if len(args) > 0 {
			if site.Routes, err = in.snapshot(args); err != nil {
				return err
			}
			if site.RIB, err = site.Routes.Table(cmd.Context()); err != nil {
				return err
			}
			site.Routes.Options.Warn, site.Routes.Options.Progress = nil, nil // a timeline reads the files again, and has no more to tell
			warnAll(cmd, site.RPKI.AgeWarnings(site.RoutesTime()))
		}
		fmt.Fprintf(cmd.ErrOrStderr(), "Serving %s at http://%s/\n", cmp.Or(site.DB, "without a database"), listener.Addr())
		return in.status(web.New(site).Serve(cmd.Context(), listener, access))
	}
	return cmd
}

// listenFlags adds the flags that say where to listen and whom to admit, and returns the function that listens.
func listenFlags(cmd *cobra.Command) (listen func() (net.Listener, web.Access, error)) {
	var access web.Access
	where := cmd.Flags().String("listen", "127.0.0.1:8179", "the `HOST:PORT` to listen on")
	tokenFile := cmd.Flags().String("token-file", "", "a `FILE` with the token that every request must carry")
	cmd.Flags().StringSliceVar(&access.Hosts, "host", nil, "a `NAME` by which the server is reached, besides localhost and addresses")
	return func() (_ net.Listener, _ web.Access, err error) {
		if access.Token = os.Getenv(tokenVariable); *tokenFile != "" {
			if access.Token, err = web.ReadToken(*tokenFile); err != nil {
				return nil, access, err
			}
		}
		address, err := net.ResolveTCPAddr("tcp", *where)
		if err != nil {
			return nil, access, usageErrorf("--listen: %w; write HOST:PORT, such as 127.0.0.1:8179", err)
		}
		if err := access.Check(address); errors.Is(err, web.ErrNeedsToken) {
			return nil, access, usageErrorf("--listen %s: %w; give --token-file or set %s", *where, err, tokenVariable)
		} else if err != nil {
			return nil, access, usageErrorf("%w", err)
		}
		access.Hosts = append(access.Hosts, *where)
		listener, err := net.ListenTCP("tcp", address)
		if err != nil {
			return nil, access, fmt.Errorf("%w; choose another address with --listen", err)
		}
		return listener, access, nil
	}
}
