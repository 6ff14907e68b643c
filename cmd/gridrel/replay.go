package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/prometheus/common/config"
	"github.com/spf13/cobra"

	"gridrel/collectors/mqtt"
	"gridrel/internal/output/render"
)

const passwordVariable = "GRIDREL_MQTT_PASSWORD"

func newReplayCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "replay FILE... --broker URL",
		Short: "Publish an outage log or a gas table over MQTT, to try a set-up",
		Long: "replay sends each row on gridrel's native topics at QoS 1, in order of time and with its own time.\n" +
			"An agent that listens stores the rows as real events, and sending them twice changes nothing.\n" +
			"To load history, use import: that also tells the agent for which span the log is complete.\n\n" +
			"The password comes from --password-file, or else from $" + passwordVariable + ".",
		Example: "  gridrel replay examples/cases/sengkaling.csv --broker tcp://127.0.0.1:1883",
		Args:    cobra.MinimumNArgs(1),
	}
	in := addInputFlags(cmd, historyInput)
	settings := mqtt.DefaultConfig()
	f := cmd.Flags()
	f.Lookup("timezone").Usage = "`ZONE` of times that state none (default: that of the agent which gets them)"
	f.StringArrayVar((*[]string)(&settings.Broker), "broker", nil, "the broker's `URL`, such as tcp://127.0.0.1:1883; repeat it for a cluster's nodes")
	f.StringVar(&settings.TopicPrefix, "topic-prefix", settings.TopicPrefix, "`TOPIC` with which the native topics begin")
	f.StringVar(&settings.Username, "username", "", "user `NAME` at the broker")
	f.StringVar(&settings.PasswordFile, "password-file", "", "`FILE` that holds the password")
	f.StringVar(&settings.TLS.CAFile, "ca-file", "", "PEM `FILE` of the authority that signed the broker's certificate")
	f.StringVar(&settings.TLS.CertFile, "cert-file", "", "PEM `FILE` of a client certificate")
	f.StringVar(&settings.TLS.KeyFile, "key-file", "", "PEM `FILE` of the client certificate's key")
	perSecond := f.Uint("rate", 1000, "most messages a second, as a broker drops what overflows its queue; 0 is no limit")

	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		if len(settings.Broker) == 0 {
			return usageError{errors.New("--broker is required")}
		}
		if settings.PasswordFile == "" && settings.Username != "" {
			settings.Password = config.Secret(os.Getenv(passwordVariable))
		}
		if err := settings.Validate(); err != nil {
			keysAsFlags := strings.NewReplacer("mqtt.broker", "--broker", "mqtt.topic_prefix", "--topic-prefix", "mqtt.username", "--username",
				"mqtt: password_file", "--password-file", "mqtt.tls", "the TLS flags")
			return usageError{errors.New(keysAsFlags.Replace(err.Error()))}
		}
		in.now, in.zone = time.Now(), mqtt.Zoneless
		events, err := in.history(cmd, paths...)
		if err != nil {
			return err
		}
		publisher, err := mqtt.NewPublisher(cmd.Context(), settings)
		if err != nil {
			return err
		}
		defer publisher.Close()
		progress := render.NewProgress(cmd.ErrOrStderr(), "publishing")
		publisher.History, publisher.PerSecond, publisher.Progress = true, float64(*perSecond), progress.Update
		sent, err := publisher.Publish(cmd.Context(), events)
		progress.Done()
		if err != nil {
			return fmt.Errorf("after %d messages: %w", sent, cmp.Or(cmd.Context().Err(), err))
		}
		fmt.Fprintf(cmd.OutOrStdout(), "Published %d messages to %s.\n", sent, settings.Broker)
		return nil
	}
	return cmd
}
