package agent

import (
	"context"
	"fmt"
	"reflect"
	"time"

	"gridrel/agent/config"
	"gridrel/agent/internal/fleet"
	"gridrel/agent/snapshot"
	"gridrel/collectors/mqtt"
)

// Reload reads the settings file and the networks again, and hands them to Run.
// If anything is wrong with them the old ones stay in force, and Health says why.
func (a *Agent) Reload(ctx context.Context) (*config.Config, error) {
	loaded, err := a.loadAgain()
	if err != nil {
		a.log.Error("reload refused; the old settings stay in force", "error", err)
		a.update(func(h *snapshot.Health) { h.ReloadError = err.Error() })
		return nil, err
	}
	select {
	case a.reloads <- loaded:
		return loaded.Config, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (a *Agent) loadAgain() (*fleet.LoadedConfig, error) {
	old := a.loaded.Load().Config
	cfg, err := config.Load(old.File)
	if err != nil {
		return nil, err
	}
	for _, fixed := range []struct {
		key     string
		changed bool
	}{
		{"data_dir", cfg.DataDir != old.DataDir},
		{"log.format", cfg.Log.Format != old.Log.Format},
		{"http", cfg.HTTP != old.HTTP},
		{"influxdb", cfg.InfluxDB != old.InfluxDB},
		{"mqtt (the embedded broker)", embeddedDiffers(&old.MQTT, &cfg.MQTT)},
	} {
		if fixed.changed {
			return nil, fmt.Errorf("%s: %s has changed, which needs a restart", cfg.File, fixed.key)
		}
	}
	return fleet.Load(cfg)
}

func feedsDiffer(old, cfg *config.Config) bool {
	return !reflect.DeepEqual(old.MQTT, cfg.MQTT) || old.Timezone.Location().String() != cfg.Timezone.Location().String()
}

// adopt puts settings in force.
func (a *Agent) adopt(loaded *fleet.LoadedConfig) {
	a.loaded.Store(loaded)
	a.speller.Store(newSpeller(loaded))
	if a.influx != nil {
		a.influx.SetShard(loaded.Config.Shard.Name)
		for _, alias := range loaded.Config.Aliases {
			if alias.Device == "" && loaded.Feeders[alias.Feeder] != nil {
				a.influx.Outages(alias.Was, nil) // They are written again under the new name, and must not count twice.
			}
		}
	}
	a.update(func(h *snapshot.Health) {
		h.Loaded, h.ReloadError, h.MaxSilence = time.Now(), "", loaded.Config.MaxSilence
	})
	for _, note := range loaded.Notes {
		a.log.Info(note)
	}
	a.log.Info("settings loaded", "file", loaded.Config.File, "feeders", len(loaded.Feeders))
}

func embeddedDiffers(old, cfg *mqtt.Config) bool {
	return old.UsesEmbedded() != cfg.UsesEmbedded() ||
		old.UsesEmbedded() && (old.Listen != cfg.Listen || !reflect.DeepEqual(old.Embedded, cfg.Embedded))
}
