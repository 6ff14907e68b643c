package web

import (
	"fmt"
	"html/template"
	"math"

	"gridrel/agent/snapshot"
	"gridrel/agent/web/internal/oneline"
	"gridrel/model/cutset"
	"gridrel/model/network"
	"gridrel/model/outage"
	"gridrel/model/rnea"
)

// maxLabelled is how many of the top contributors the diagram names.
const maxLabelled = 5

// diagram is the one-line diagram's part of a feeder's page.
type diagram struct {
	SVG, Legend        template.HTML
	Simplified, Meshed bool
	// From names the device at which it starts, and Up leads one device back. Both are empty for the whole feeder.
	From, Up string
}

// drawDiagram draws the feeder from the element named from, or from its source.
func drawDiagram(detail *snapshot.FeederDetail, top []contributor, from string) (*diagram, error) {
	f := detail.Learned
	hours, err := hoursWithoutSupply(detail)
	if err != nil {
		return nil, err
	}
	d := oneline.Diagram{
		Feeder: f, Network: detail.Network, Hours: hours, LimitHours: detail.Report.Limits.SAIDIHours,
		States: deviceStates(detail),
		Link:   func(device string) string { return diagramLink(f.ID, device) },
	}
	for _, c := range top[:min(len(top), maxLabelled)] {
		d.Top = append(d.Top, oneline.Contributor{Element: c.element, Note: percent(c.share)})
	}
	out := &diagram{Meshed: f.Meshed}
	if from != "" {
		root, ok := f.Find(from)
		if !ok {
			return nil, notFound(fmt.Sprintf("feeder %s has no element named “%.200s”", f.ID, from))
		}
		if d.Root = f.Sections[f.Elements[root].Section].Device; d.Root > 0 {
			above := f.Elements[f.Elements[d.Root].Parent].Section
			out.From, out.Up = f.Elements[d.Root].ID, d.Link(f.Elements[f.Sections[above].Device].ID)
		}
	}
	out.SVG, out.Legend, out.Simplified = d.SVG(), d.Legend(), d.Simplified()
	return out, nil
}

func diagramLink(feeder, from string) string {
	return link("feeder", "id", feeder, "from", from) + "#diagram"
}

func openState(d outage.OpenDevice) oneline.State {
	if d.Lockout {
		return oneline.LockedOut
	}
	return oneline.Open
}

func deviceStates(detail *snapshot.FeederDetail) map[string]oneline.State {
	states := map[string]oneline.State{}
	for _, id := range detail.Report.StaleDevices {
		states[id] = oneline.Unknown
	}
	for _, id := range detail.Report.ClosedTies {
		states[id] = oneline.Closed
	}
	for _, d := range detail.Report.OpenDevices {
		states[d.Device] = openState(d)
	}
	return states
}

// hoursWithoutSupply returns the yearly unavailability at each element, or NaN where there is none.
func hoursWithoutSupply(detail *snapshot.FeederDetail) ([]float64, error) {
	f := detail.Learned
	hours := make([]float64, len(f.Elements))
	for i := range hours {
		hours[i] = math.NaN()
	}
	if f.Meshed {
		points, err := meshedLoadPoints(detail.Network, f)
		for _, point := range points {
			hours[point.Element] = point.UnavailabilityH
		}
		return hours, err
	}
	assessed, err := rnea.AssessFeeder(f)
	if err != nil {
		return nil, err
	}
	// On a radial feeder every place in a section fares alike, so its device holds the figure for all.
	head := func(element int32) int32 { return f.Sections[f.Elements[element].Section].Device }
	for _, equivalent := range assessed.Equivalents {
		if device, ok := f.Find(equivalent.ID); ok {
			hours[device] = equivalent.HeadUnavailabilityH
		}
	}
	for _, point := range assessed.LoadPoints {
		hours[head(point.Element)] = point.UnavailabilityH
	}
	for i := range hours {
		hours[i] = hours[head(int32(i))]
	}
	return hours, nil
}

// meshedLoadPoints assesses f together with the feeders that it is joined to.
func meshedLoadPoints(n *network.Network, f *network.Feeder) ([]rnea.LoadPoint, error) {
	for _, group := range n.Groups() {
		for i, member := range group {
			if member.ID != f.ID {
				continue
			}
			assessed, err := cutset.AssessFeeders(group)
			if err != nil {
				return nil, err
			}
			return assessed[i].LoadPoints, nil
		}
	}
	return nil, fmt.Errorf("feeder %s is not in its network", f.ID)
}
