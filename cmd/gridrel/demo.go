package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"time"

	common "github.com/prometheus/common/config"
	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"gridrel/agent"
	"gridrel/agent/broker"
	"gridrel/agent/config"
	"gridrel/agent/web"
	"gridrel/cmd/gridrel/internal/demo"
	"gridrel/cmd/gridrel/internal/fleettext"
	"gridrel/collectors/mqtt"
)

type demoFlags struct{ listen, mqttListen, influxURL string }

func newDemoCommand() *cobra.Command {
	var flags demoFlags
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Run the whole agent on built-in data, with no set-up",
		Long: "Run the agent and its embedded broker on a temporary journal, which holds a small made-up\n" +
			"utility, a real feeder and a real transformer. A default port that is busy is replaced by a free one.",
		Example: "  gridrel demo",
		Args:    cobra.NoArgs,
	}
	cmd.Flags().StringVar(&flags.listen, "listen", web.DefaultConfig().Listen, "`ADDRESS` of the pages and the metrics")
	cmd.Flags().StringVar(&flags.mqttListen, "mqtt-listen", mqtt.DefaultConfig().Listen, "`ADDRESS` of the embedded broker")
	cmd.Flags().StringVar(&flags.influxURL, "influxdb", "", "also write to the InfluxDB at this `URL`: org grid, bucket gridrel, token $INFLUX_TOKEN")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		dir, err := os.MkdirTemp("", "gridrel-demo-")
		if err != nil {
			return err
		}
		return errors.Join(runDemo(cmd, dir, flags), os.RemoveAll(dir))
	}
	return cmd
}

func runDemo(cmd *cobra.Command, dir string, flags demoFlags) error {
	d, err := demo.Prepare(cmd.Context(), dir, time.Now())
	if err != nil {
		return err
	}
	cfg, err := config.Load(d.SettingsFile)
	if err != nil {
		return err
	}
	cfg.HTTP.Listen, cfg.MQTT.Listen = flags.listen, flags.mqttListen
	if flags.influxURL != "" {
		cfg.InfluxDB.URL, cfg.InfluxDB.Org, cfg.InfluxDB.Token = flags.influxURL, "grid", common.Secret(os.Getenv("INFLUX_TOKEN"))
	}
	if err := errors.Join(cfg.HTTP.Validate(), cfg.MQTT.Validate(), cfg.InfluxDB.Validate()); err != nil {
		return err
	}
	a, err := newDemoAgent(cmd, cfg, d.Notes)
	if err != nil {
		return err
	}
	group, ctx := errgroup.WithContext(cmd.Context())
	group.Go(func() error { return a.Run(ctx) })
	group.Go(func() error {
		err := publishDemo(ctx, a, d)
		if err == nil {
			return printDemo(cmd.OutOrStdout(), a, d)
		}
		select {
		case <-ctx.Done():
			return nil // Stopped by the user, or by the agent's own error.
		default:
			return err
		}
	})
	return errors.Join(group.Wait(), a.Close())
}

// newDemoAgent moves to a free port wherever a default one is busy.
func newDemoAgent(cmd *cobra.Command, cfg *config.Config, notes []string) (*agent.Agent, error) {
	const anyPort = "127.0.0.1:0"
	log, _ := newLogger(cmd.ErrOrStderr(), cfg.Log)
	for {
		a, err := agent.New(cmd.Context(), cfg, agent.Options{Log: log, Version: buildVersion(), Notes: notes})
		switch {
		case errors.Is(err, agent.ErrListen) && cfg.HTTP.Listen == web.DefaultConfig().Listen && !cmd.Flags().Changed("listen"):
			cfg.HTTP.Listen = anyPort
		case errors.Is(err, broker.ErrListen) && cfg.MQTT.Listen == mqtt.DefaultConfig().Listen && !cmd.Flags().Changed("mqtt-listen"):
			cfg.MQTT.Listen = anyPort
		default:
			return a, err
		}
	}
}

// publishDemo sends heartbeats as a gateway would, and returns once the snapshot shows them.
func publishDemo(ctx context.Context, a *agent.Agent, d *demo.Demo) error {
	if err := waitFor(ctx, "the agent to be ready", func() bool { return len(a.Health().NotReady) == 0 }); err != nil {
		return err
	}
	settings := mqtt.DefaultConfig()
	settings.Broker = mqtt.Brokers{"tcp://" + a.BrokerAddr()}
	publisher, err := mqtt.NewPublisher(ctx, settings)
	if err != nil {
		return err
	}
	defer publisher.Close()
	if _, err := publisher.Publish(ctx, d.Live); err != nil {
		return err
	}
	return waitFor(ctx, "the demo's messages", func() bool { return a.Snapshot().Journal.Events >= d.Stored+int64(len(d.Live)) })
}

func waitFor(ctx context.Context, what string, done func() bool) error {
	for deadline := time.After(time.Minute); !done(); {
		select {
		case <-time.After(20 * time.Millisecond):
		case <-deadline:
			return fmt.Errorf("gave up waiting for %s", what)
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

func printDemo(w io.Writer, a *agent.Agent, d *demo.Demo) error {
	summary := fleettext.Summary(a.Snapshot())
	summary.Notes = d.Notes
	if err := summary.WriteText(w); err != nil {
		return err
	}
	self := os.Args[0]
	if strings.Contains(self, "go-build") {
		self = "go run ./cmd/gridrel"
	}
	host, port, err := net.SplitHostPort(a.BrokerAddr())
	fmt.Fprintf(w, `
Status page  http://%[1]s/
Metrics      http://%[1]s/metrics
MQTT broker  tcp://%[2]s

In another terminal, trip %[3]s %[4]d times and watch it go over its limit:
  %[5]s replay %[6]s --broker tcp://%[2]s
or open its breaker now, with any MQTT client:
  mosquitto_pub -h %[7]s -p %[8]s -q 1 -t gridrel/scada/%[3]s/%[9]s -m '{"state": "open"}'

Ctrl-C stops the demo and removes its files.
`, reachable(a.HTTPAddr()), a.BrokerAddr(), demo.Feeder, demo.Trips, self, d.TripsFile, host, port, demo.Breaker)
	return err
}
