package montecarlo

import (
	"fmt"
	"iter"
	"math"
	"math/bits"
	"slices"

	"gridrel/model/network"
	"gridrel/model/rnea"
)

const (
	hoursPerYear = rnea.HoursPerYear
	// maxFaultsPerYear, on one feeder, is far above any real figure, and keeps the clock's steps well above its rounding.
	maxFaultsPerYear = 1_000_000
	// maxRepairH keeps the warm-up short.
	maxRepairH = 10 * hoursPerYear
	// warmUpRepairs is how many of the longest mean repair pass before a block's first year.
	warmUpRepairs = 10
)

// plan is a feeder laid out for simulation. The loads of one section that the same ties can feed are always out
// together, so they are one group. Groups are in depth-first order, which makes all that is under a device one span.
type plan struct {
	// phases are the sets that the ties treat differently, or only anyPhases.
	phases   []network.Phases
	loads    []load
	groups   []group
	sections []section
	zones    []zone
	modes    []mode
	picker   aliasTable

	faultsPerYear float64
	// workPerYear estimates a year's cost: its faults, and the groups that they reach.
	workPerYear float64
	warmUpYears int
	// interrupts says whether any customer can be interrupted, and recloses whether any fault is momentary.
	interrupts, recloses bool
}

type load struct {
	id        string
	customers int
	group     int32
}

type group struct {
	customers, loadKW float64
	phases            network.Phases
}

// anyPhases stands for all loads, whatever their phases.
const anyPhases network.Phases = 0

// span is the groups from first up to end.
type span struct{ first, end int32 }

type section struct {
	under      span
	switchingH float64
	// backfeeds are the parts below that a tie can supply while this section is isolated, in order.
	backfeeds []backfeed
}

type backfeed struct {
	phases                  network.Phases
	under                   span
	switchingH, successProb float64
}

type zone struct {
	under       span
	parent      int32
	successProb float64
	// interrupts says whether a fault here can reach a customer, through a failure of the protection too.
	interrupts bool
}

type modeKind uint8

const (
	// permanent faults last for a repair time, which is drawn.
	permanent modeKind = iota
	// uncleared faults are temporary ones with no recloser above. They last until the device is reset.
	uncleared
	// reclosed faults are over in a moment.
	reclosed
)

// mode is one way in which one element fails.
type mode struct {
	kind          modeKind
	zone, section int32
	repairH       float64
	stretch       float64 // the zone's learned factor on every duration
	customers     float64 // of a reclosed fault: those who see it
}

func newPlan(f *network.Feeder) (*plan, error) {
	if f.Meshed {
		return nil, fmt.Errorf("feeder %q: %w", f.ID, rnea.ErrMeshed)
	}
	p := &plan{warmUpYears: 1}
	p.layOut(f)
	var rates []float64
	for i := range f.Elements {
		e := &f.Elements[i]
		for m, rate := range modesOf(f, e) {
			if m.repairH*m.stretch > maxRepairH {
				return nil, fmt.Errorf("feeder %q, element %q: a mean outage of %g h is too long to simulate; the most is %d h", f.ID, e.ID, m.repairH*m.stretch, maxRepairH)
			}
			p.modes, rates = append(p.modes, m), append(rates, rate)
			p.account(m, rate)
		}
	}
	if p.faultsPerYear > maxFaultsPerYear {
		return nil, fmt.Errorf("feeder %q: %g faults a year are too many to simulate; the most is %d", f.ID, p.faultsPerYear, maxFaultsPerYear)
	}
	p.picker = newAliasTable(rates, p.faultsPerYear)
	return p, nil
}

// layOut makes the groups, and gives each section and zone its span.
func (p *plan) layOut(f *network.Feeder) {
	if p.phases = f.LoadPhases(); p.phases == nil {
		p.phases = []network.Phases{anyPhases}
	}
	// loaded has a bit for each of p.phases that a load in the section needs.
	loaded := make([]uint8, len(f.Sections))
	bit := func(load *network.Element) uint8 { return 1 << max(0, slices.Index(p.phases, load.Phases)) }
	for i := range f.Elements {
		if e := &f.Elements[i]; e.Type == network.Load {
			loaded[e.Section] |= bit(e)
		}
	}
	p.sections = make([]section, len(f.Sections))
	for s, source := range f.Sections {
		first := int32(len(p.groups))
		for k, phases := range p.phases {
			if loaded[s]&(1<<k) != 0 {
				p.groups = append(p.groups, group{phases: phases})
			}
		}
		p.sections[s] = section{under: span{first, int32(len(p.groups))}, switchingH: f.Elements[source.Device].SwitchingH}
	}
	for s := len(f.Sections) - 1; s > 0; s-- {
		above := &p.sections[f.Sections[s].Parent].under
		above.end = max(above.end, p.sections[s].under.end)
	}
	for _, phases := range p.phases {
		p.addBackfeeds(f, phases)
	}
	for _, z := range f.Zones {
		device := &f.Elements[z.Device]
		interrupts := z.Customers > 0 || device.SuccessProb < 1 && p.zones[z.Parent].interrupts
		p.zones = append(p.zones, zone{p.sections[device.Section].under, z.Parent, device.SuccessProb, interrupts})
	}
	for i := range f.Elements {
		if e := &f.Elements[i]; e.Type == network.Load {
			g := p.sections[e.Section].under.first + int32(bits.OnesCount8(loaded[e.Section]&(bit(e)-1)))
			p.loads = append(p.loads, load{e.ID, int(e.Customers), g})
			p.groups[g].customers += float64(e.Customers)
			p.groups[g].loadKW += e.LoadKW
		}
	}
}

func (p *plan) addBackfeeds(f *network.Feeder, phases network.Phases) {
	if phases != anyPhases {
		f = f.ForPhases(phases)
	}
	for s, source := range f.Sections {
		if under := p.sections[s].under; source.Backfeed != network.None && under.end > under.first {
			tie, above := f.Ties[source.Backfeed], &p.sections[source.Parent]
			above.backfeeds = append(above.backfeeds, backfeed{phases, under, max(p.sections[s].switchingH, tie.SwitchingH), tie.SuccessProb})
		}
	}
}

// modesOf yields the ways in which an element fails, each with its rate a year.
func modesOf(f *network.Feeder, e *network.Element) iter.Seq2[mode, float64] {
	return func(yield func(mode, float64) bool) {
		m := mode{kind: permanent, zone: e.Zone, section: e.Section, repairH: e.RepairH, stretch: f.Zones[e.Zone].Learned.DurationFactor}
		if e.Faults() > 0 && !yield(m, e.Faults()) || e.TemporaryFaults() == 0 {
			return
		}
		if z := f.Zones[e.Zone]; z.Recloser == network.None {
			m.kind, m.repairH = uncleared, f.Elements[z.Device].SwitchingH
		} else {
			m.kind, m.repairH, m.customers = reclosed, 0, float64(f.Zones[z.Recloser].Customers)
		}
		yield(m, e.TemporaryFaults())
	}
}

func (p *plan) account(m mode, rate float64) {
	p.faultsPerYear += rate
	p.workPerYear += rate
	if m.kind == reclosed {
		p.recloses = true
		return
	}
	z := p.zones[m.zone]
	p.workPerYear += rate * float64(z.under.end-z.under.first)
	p.interrupts = p.interrupts || z.interrupts
	p.warmUpYears = max(p.warmUpYears, int(math.Ceil(warmUpRepairs*m.repairH*m.stretch/hoursPerYear)))
}
