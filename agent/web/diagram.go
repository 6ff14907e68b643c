package web

import (
	"fmt"
	"html/template"

	"gridrel/agent/snapshot"
	"gridrel/agent/web/internal/oneline"
	"gridrel/internal/output/feedermap"
	"gridrel/model/cutset"
	"gridrel/model/outage"
	"gridrel/model/rnea"
)

// maxLabelled is how many of the top contributors the diagram names.
const maxLabelled = 5

// diagram is the one-line diagram's part of a feeder's page.
type diagram struct {
	SVG, Legend template.HTML
	// Map is the drawing to scale, or empty where the table has no coordinates.
	Map                template.HTML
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
	out := &diagram{Meshed: f.Meshed, Map: feedermap.Draw(detail.Network, f, hours)}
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
	if !f.Meshed {
		assessed, err := rnea.AssessFeeder(f)
		if err != nil {
			return nil, err
		}
		return feedermap.Hours(f, &assessed), nil
	}
	// A mesh is assessed together with the feeders that it is joined to.
	n := detail.Network
	for _, group := range n.Groups() {
		for i, member := range group {
			if member.ID != f.ID {
				continue
			}
			assessed, err := cutset.AssessFeeders(group)
			if err != nil {
				return nil, err
			}
			return feedermap.Hours(f, &assessed[i]), nil
		}
	}
	return nil, fmt.Errorf("feeder %s is not in its network", f.ID)
}
