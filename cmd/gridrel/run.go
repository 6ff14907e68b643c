package main

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"net/http/pprof"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"gridrel/agent"
	"gridrel/agent/config"
)

func newRunCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run --config FILE",
		Short: "Run the agent",
		Long: "Run the agent: take events from MQTT into the journal, and serve the figures.\n" +
			"SIGHUP reloads the settings and the networks. SIGTERM or Ctrl-C stops it cleanly.",
		Example: "  gridrel run --config config.example.yaml",
		Args:    cobra.NoArgs,
	}
	configPath := addConfigFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		// Listen from the start: unheard, a SIGHUP would end the process.
		hangups := make(chan os.Signal, 1)
		signal.Notify(hangups, syscall.SIGHUP)
		defer signal.Stop(hangups)

		cfg, err := loadSettings(*configPath)
		if err != nil {
			return err
		}
		log, level := newLogger(cmd.ErrOrStderr(), cfg.Log)
		ctx, cancel := context.WithCancel(cmd.Context())
		defer cancel()
		a, err := agent.New(ctx, cfg, agent.Options{Log: log, Version: buildVersion(), Profiles: profiles()})
		if err != nil {
			return err
		}
		spareMemoryIfLarge()
		go reloadOn(ctx, hangups, a, level)
		return errors.Join(a.Run(ctx), a.Close())
	}
	return cmd
}

func profiles() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("/debug/pprof/", pprof.Index)
	mux.HandleFunc("/debug/pprof/profile", pprof.Profile)
	mux.HandleFunc("/debug/pprof/symbol", pprof.Symbol)
	mux.HandleFunc("/debug/pprof/trace", pprof.Trace)
	return mux
}

func reloadOn(ctx context.Context, signals <-chan os.Signal, a *agent.Agent, level *slog.LevelVar) {
	for {
		select {
		case <-signals:
			// The agent logs a refusal itself.
			if cfg, err := a.Reload(ctx); err == nil {
				level.Set(cfg.Log.Level)
			}
		case <-ctx.Done():
			return
		}
	}
}

func newLogger(w io.Writer, settings config.Log) (*slog.Logger, *slog.LevelVar) {
	level := new(slog.LevelVar)
	level.Set(settings.Level)
	options := &slog.HandlerOptions{Level: level}
	if settings.Format == "json" {
		return slog.New(slog.NewJSONHandler(w, options)), level
	}
	return slog.New(slog.NewTextHandler(w, options)), level
}
