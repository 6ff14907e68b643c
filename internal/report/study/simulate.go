package study

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gridrel/model/montecarlo"
)

// Simulation is a Monte Carlo run on a scope.
type Simulation struct {
	*montecarlo.Result

	name string
}

// Simulate plays a radial scope through the years. The system has the general limits, or those of its only feeder.
func Simulate(ctx context.Context, s *Scope, options montecarlo.Options) (*Simulation, error) {
	feeders := make([]montecarlo.Feeder, len(s.Feeders))
	for i, f := range s.Feeders {
		feeders[i] = montecarlo.Feeder{Network: f, Limits: s.Limits(f.ID)}
	}
	systemLimits := s.Limits("")
	if len(feeders) == 1 {
		systemLimits = feeders[0].Limits
	}
	result, err := montecarlo.Run(ctx, feeders, systemLimits, options)
	if errors.Is(err, context.Canceled) {
		return nil, errors.New("the simulation was interrupted")
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", s.Name, err)
	}
	notes := slices.Clone(s.Notes)
	for _, n := range s.Networks {
		if len(s.Chosen(n)) > 0 {
			notes = append(notes, s.about(n, n.Notes)...)
		}
	}
	result.Notes = slices.Insert(result.Notes, 0, notes...)
	return &Simulation{result, s.Name}, nil
}
