package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"gridrel/agent"
	"gridrel/agent/config"
	"gridrel/agent/journal"
	"gridrel/cmd/gridrel/internal/fleettext"
	"gridrel/collectors/mqtt"
	"gridrel/internal/output/render"
)

func newCheckCommand() *cobra.Command {
	var topic, payload string
	var retained, settingsOnly, asJSON bool
	cmd := &cobra.Command{
		Use:   "check --config FILE [--topic TOPIC --payload TEXT]",
		Short: "Check the settings and their files, or explain what a message becomes",
		Long: "Check the settings, every file that they name, and the whole journal if there is one.\n" +
			"With --topic, explain what one message becomes, or why it does not; the exit code is 1\n" +
			"unless it becomes an event. Nothing is written, and no server is contacted.",
		Example: "  gridrel check --config config.example.yaml\n" +
			`  gridrel check --config config.example.yaml --topic gridrel/dga/IBT-2 --payload '{"h2": 41}'`,
		Args: cobra.NoArgs,
	}
	configPath := addConfigFlag(cmd)
	cmd.Flags().StringVar(&topic, "topic", "", "try a message on this `TOPIC`")
	cmd.Flags().StringVar(&payload, "payload", "", "the message's `TEXT`, @FILE for a file's content, or - for standard input")
	cmd.Flags().BoolVar(&retained, "retained", false, "try the message as one that the broker had retained")
	cmd.Flags().BoolVar(&settingsOnly, "settings-only", false, "leave out the journal, which takes long to check if it is large")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	cmd.MarkFlagsRequiredTogether("topic", "payload")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		cfg, err := loadSettings(*configPath)
		if err != nil {
			return err
		}
		checked, err := agent.Check(cfg)
		printNotes(cmd, "note", checked.Notes)
		if err != nil {
			return err
		}
		if topic == "" {
			printNotes(cmd, "note", checked.SpacedNames())
			return checkJournal(cmd, cfg, checked, settingsOnly, asJSON)
		}
		m := mqtt.Message{Topic: topic, Retained: retained, Received: time.Now()}
		if m.Payload, err = readPayload(cmd, payload); err != nil {
			return err
		}
		return explainMessage(cmd, cfg, checked, m, asJSON)
	}
	return cmd
}

func checkJournal(cmd *cobra.Command, cfg *config.Config, checked *agent.Checked, settingsOnly, asJSON bool) error {
	result := struct {
		Feeders   int    `json:"feeders"`
		Customers int    `json:"customers"`
		Events    *int64 `json:"events"`
	}{Feeders: checked.Feeders, Customers: checked.Customers}
	state := "no journal yet"
	if settingsOnly {
		state = "journal not checked"
	} else if journalExists(cfg) {
		j, err := journal.OpenFile(cmd.Context(), journalPath(cfg))
		if err != nil {
			return err
		}
		defer j.Close()
		position, err := j.Position(cmd.Context())
		if err := errors.Join(err, j.Check(cmd.Context())); err != nil {
			return err
		}
		result.Events, state = &position.Events, fmt.Sprintf("journal sound, events: %d", position.Events)
	}
	if asJSON {
		return render.JSON(cmd.OutOrStdout(), result)
	}
	fmt.Fprintf(cmd.OutOrStdout(), "%s is OK; feeders: %d, customers: %d; %s\n", render.Safe(cfg.File), checked.Feeders, checked.Customers, state)
	return nil
}

func readPayload(cmd *cobra.Command, flag string) ([]byte, error) {
	if path, ok := strings.CutPrefix(flag, "@"); ok {
		return os.ReadFile(path)
	}
	if flag == "-" {
		return io.ReadAll(cmd.InOrStdin())
	}
	return []byte(flag), nil
}

func explainMessage(cmd *cobra.Command, cfg *config.Config, checked *agent.Checked, m mqtt.Message, asJSON bool) error {
	explanation, err := mqtt.Explain(cfg.MQTT, cfg.Timezone.Location(), m)
	if err != nil {
		return err
	}
	if cfg.MQTT.UsesEmbedded() && strings.Contains(m.Topic, " ") {
		printNotes(cmd, "warning", []string{"the embedded broker drops a client that publishes to a topic with a space: send " +
			strings.ReplaceAll(m.Topic, " ", "%20")})
	}
	checked.RestoreSpaces(explanation.Events)
	var entries []journal.Entry
	for _, e := range explanation.Events {
		entries = append(entries, journal.Entry{Event: e, Of: journal.AssetOf(&e), Received: m.Received})
		if remark := checked.Remark(&e); remark != "" {
			printNotes(cmd, "warning", []string{remark})
		}
	}
	if !asJSON {
		fmt.Fprintln(cmd.OutOrStdout(), strings.TrimRight(explanation.String(), "\n"))
	} else if err := render.JSON(cmd.OutOrStdout(), fleettext.NewEvents(entries, cfg.Timezone.Location())); err != nil {
		return err
	}
	if explanation.Rejected != nil {
		return fmt.Errorf("the message would be rejected: %w", explanation.Rejected)
	}
	if len(explanation.Events) == 0 {
		return errors.New("the message would be ignored")
	}
	return nil
}
