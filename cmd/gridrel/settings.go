package main

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"gridrel/agent"
	"gridrel/agent/config"
	"gridrel/agent/journal"
)

// addConfigFlag gives cmd --config, and returns its value.
func addConfigFlag(cmd *cobra.Command) *string {
	path := cmd.Flags().StringP("config", "c", "", "the agent's settings `FILE`")
	_ = cmd.MarkFlagFilename("config", "yaml", "yml") // Fails only for a flag that does not exist.
	return path
}

func loadSettings(path string) (*config.Config, error) {
	if path == "" {
		return nil, usageError{errors.New("--config is required")}
	}
	return config.Load(path)
}

func journalPath(cfg *config.Config) string { return filepath.Join(cfg.DataDir, journal.FileName) }

func journalExists(cfg *config.Config) bool {
	_, err := os.Stat(journalPath(cfg))
	return !errors.Is(err, fs.ErrNotExist)
}

// readFleet calls use with the networks and the journal of a settings file. Where there is no journal it
// lends an empty one, because creating the real one would start the time that counts as watched.
func readFleet(cmd *cobra.Command, configPath string, use func(*agent.Fleet) error) error {
	cfg, err := loadSettings(configPath)
	if err != nil {
		return err
	}
	if !journalExists(cfg) {
		printNotes(cmd, "warning", []string{"there is no journal at " + journalPath(cfg) + " yet, and so no events"})
		if cfg.DataDir, err = os.MkdirTemp("", "gridrel-"); err != nil {
			return err
		}
		defer func() { _ = os.RemoveAll(cfg.DataDir) }() // At worst an empty journal stays among the temporary files.
	}
	return useFleet(cmd, cfg, use)
}

// changeFleet calls use with the networks and the journal of a settings file, which must have one.
func changeFleet(cmd *cobra.Command, configPath string, use func(*agent.Fleet) error) error {
	cfg, err := loadSettings(configPath)
	if err != nil {
		return err
	}
	if !journalExists(cfg) {
		return errors.New("there is no journal at " + journalPath(cfg) + " yet")
	}
	return useFleet(cmd, cfg, use)
}

func useFleet(cmd *cobra.Command, cfg *config.Config, use func(*agent.Fleet) error) error {
	fleet, err := agent.OpenFleet(cmd.Context(), cfg)
	if err != nil {
		return err
	}
	return errors.Join(use(fleet), fleet.Close())
}

// useJournal calls use with the journal of a settings file, which must exist. It reads no network.
func useJournal(cmd *cobra.Command, configPath string, use func(*config.Config, *journal.Journal) error) error {
	cfg, err := loadSettings(configPath)
	if err != nil {
		return err
	}
	j, err := journal.OpenFile(cmd.Context(), journalPath(cfg))
	if err != nil {
		return err
	}
	return errors.Join(use(cfg, j), j.Close())
}

// timeOrNow returns a flag's time, or the present if the flag was not given.
func timeOrNow(flag *config.LocalTime, zone *time.Location) time.Time {
	if t := flag.In(zone); !t.IsZero() {
		return t
	}
	return time.Now().In(zone)
}
