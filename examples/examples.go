// Package examples holds the tables that the demo runs on. cases/README.md credits their sources.
package examples

import "embed"

// Demo has the demo's real network, trips and gas samples, under cases/.
//
//go:embed cases/bancar.csv cases/bancar-trips-2023.csv cases/sengkaling.csv
var Demo embed.FS
