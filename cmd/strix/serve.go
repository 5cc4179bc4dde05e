package main

import (
	"cmp"
	"os"

	"github.com/spf13/cobra"

	"github.com/strix-index/strix/cmd/strix/internal/serve"
)

func (a *app) serve() *cobra.Command {
	o := serve.Options{Log: a.console.Printf}
	c := &cobra.Command{
		Use:   "serve [flags] INDEX",
		Short: "Search an index in the browser, or through a JSON API",
		Long: `Serve a search page and a JSON API, read-only. Updates are picked up as they come.

An address other than this machine's loopback needs a token. The connection is not
encrypted, so put a TLS proxy in front of it on a network that you do not trust.`,
		Example: `  strix serve logs.strix
  STRIX_TOKEN=$(openssl rand -hex 16) strix serve --addr :8080 logs.strix`,
		Args: arguments(1, 1),
		RunE: func(_ *cobra.Command, args []string) error {
			a.catchInterrupts()
			o.Token = cmp.Or(o.Token, os.Getenv("STRIX_TOKEN"))
			return serve.Run(a.ctx, args[0], o)
		},
	}
	c.Flags().StringVar(&o.Address, "addr", "127.0.0.1:8080", "listen on `HOST:PORT`; port 0 picks a free one")
	c.Flags().StringVar(&o.Token, "token", "", "require `SECRET` of every request (default $STRIX_TOKEN)")
	c.Flags().StringArrayVar(&o.Hosts, "host", nil, "also answer requests for `NAME`, such as a proxy's")
	return c
}
