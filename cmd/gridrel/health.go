package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"gridrel/agent/web"
	"gridrel/internal/localsocket"
	"gridrel/internal/output/render"
)

func newHealthCommand() *cobra.Command {
	var url string
	var ready bool
	cmd := &cobra.Command{
		Use:   "health [--config FILE | --url URL]",
		Short: "Ask a running agent whether it is alive",
		Long: "Ask a running agent's /healthz, and exit with 0 if it answers 200: a health check that needs\n" +
			"no shell. With --config it also works behind HTTPS or a log-in, for a user who may read the\n" +
			"data folder.",
		Example: "  gridrel health --config config.example.yaml --ready",
		Args:    cobra.NoArgs,
	}
	configPath := addConfigFlag(cmd)
	cmd.Flags().StringVar(&url, "url", "", "the agent's `URL` (default: from the settings, or http://"+web.DefaultConfig().Listen+")")
	cmd.Flags().BoolVar(&ready, "ready", false, "ask /readyz instead: is there a snapshot, and are messages arriving safely?")
	cmd.MarkFlagsMutuallyExclusive("config", "url")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		listen, client := web.DefaultConfig().Listen, http.DefaultClient
		if *configPath != "" {
			cfg, err := loadSettings(*configPath)
			if err != nil {
				return err
			}
			listen = cfg.HTTP.Listen
			if cfg.HTTP.WebConfigFile != "" {
				client = localClient(cfg.DataDir)
			}
		}
		target := strings.TrimRight(cmp.Or(url, "http://"+reachable(listen)), "/")
		switch {
		case strings.HasSuffix(target, "/healthz") || strings.HasSuffix(target, "/readyz"):
		case ready:
			target += "/readyz"
		default:
			target += "/healthz"
		}
		answer, err := probe(cmd.Context(), client, target)
		if err == nil {
			fmt.Fprintln(cmd.OutOrStdout(), answer)
		}
		return err
	}
	return cmd
}

// reachable turns an address that is listened on into one that this machine can call.
func reachable(listen string) string {
	host, port, err := net.SplitHostPort(listen)
	if err == nil && (host == "" || net.ParseIP(host).IsUnspecified()) {
		return net.JoinHostPort("127.0.0.1", port)
	}
	return listen
}

// localClient reaches the agent through the socket in its data folder, which needs no log-in, or else over TCP.
func localClient(dataDir string) *http.Client {
	dial := func(ctx context.Context, network, address string) (net.Conn, error) {
		if conn, err := localsocket.Dial(ctx, dataDir); err == nil {
			return conn, nil
		}
		return new(net.Dialer).DialContext(ctx, network, address)
	}
	return &http.Client{Transport: &http.Transport{DialContext: dial, DisableKeepAlives: true}}
}

func probe(ctx context.Context, client *http.Client, url string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return "", usageError{errors.New("--url is not an address such as http://127.0.0.1:9750")}
	}
	response, err := client.Do(request)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(io.LimitReader(response.Body, 1000))
	answer := render.Safe(strings.TrimSpace(string(body)))
	if response.StatusCode != http.StatusOK {
		return "", fmt.Errorf("%s: %s: %s", request.URL.Redacted(), response.Status, answer)
	}
	return answer, err
}
