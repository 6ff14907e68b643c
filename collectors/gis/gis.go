// Package gis makes a network from a GIS's layers, in GeoJSON or CSV, as a mapping file describes them.
//
// Features are joined by the names of their nodes or, where they have none, by their geometry. What no source
// reaches is left out and listed. Closed loops are kept and listed.
package gis

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"gridrel/model/network"
)

// Result is a network with what is doubtful about it.
type Result struct {
	// Network's Notes say what was assumed.
	Network *network.Network
	// Warnings list the islands, loops and unfed loads, each with its features' ids and its coordinates.
	Warnings []string
	// Files lists what was read.
	Files []string
}

// Read joins the layers in a folder. With an error, the Result may still have warnings that explain it.
func Read(dir, mappingFile string) (Result, error) {
	m, err := readMapping(mappingFile)
	if err != nil {
		return Result{}, err
	}
	if info, err := os.Stat(dir); err != nil || !info.IsDir() {
		return Result{}, fmt.Errorf("%s is not a folder; give the one that holds the layers", dir)
	}
	files := []string{mappingFile}
	var features []*feature
	var errs []error
	for _, l := range m.Layers {
		l.path = filepath.Join(dir, l.File)
		more, err := l.read()
		files, features, errs = append(files, l.path), append(features, more...), append(errs, err)
	}
	if err := errors.Join(errs...); err != nil {
		return Result{}, err
	}
	r, err := convert(m, features, dir)
	r.Files = files
	return r, err
}

func convert(m *mapping, features []*feature, name string) (Result, error) {
	g := connect(m, features)
	for _, l := range m.Layers {
		if l.guessedLine > 0 {
			g.warnf("encodings", "%s: line %d is not UTF-8, and was read as Windows-1252; give the layer its encoding in the mapping", l.path, l.guessedLine)
		}
	}
	if err := g.energise(); err != nil {
		return Result{Warnings: g.warnings()}, fmt.Errorf("%s: %w", name, err)
	}
	n, err := g.build(name)
	return Result{Network: n, Warnings: g.warnings()}, err
}
