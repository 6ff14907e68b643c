// Command generate writes gridrel's Grafana dashboards. Run it with "go generate ./dashboards/...".
package main

import (
	"encoding/json"
	"fmt"
	"log"
	"os"
	"path/filepath"
)

//go:generate go run .

var outputDir = filepath.Join("..", "grafana", "dashboards")

func main() {
	files, err := render()
	if err != nil {
		log.Fatal(err)
	}
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(outputDir, name), text, 0o644); err != nil {
			log.Fatal(err)
		}
	}
}

// render returns each dashboard's JSON by file name.
func render() (map[string][]byte, error) {
	files := map[string][]byte{}
	for name, b := range map[string]*board{"fleet": fleet(), "feeder": feeder(), "transformer": transformer(), "agent": agent()} {
		d, err := b.Uid(uid(name)).Build()
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		d.Links[0].Placement = nil // The SDK's default hides the links in a menu.
		for i, p := range d.Panels {
			if id := uint32(i + 1); p.Panel != nil {
				p.Panel.Id = &id
			} else {
				p.RowPanel.Id = id
			}
		}
		text, err := json.MarshalIndent(d, "", "  ")
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		files[name+".json"] = append(text, '\n')
	}
	return files, nil
}

func uid(name string) string { return "gridrel-" + name }
