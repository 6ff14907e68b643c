package priority

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gridrel/model/network"
	"gridrel/model/rnea"
)

// Weights make one figure, WASRI, of three indices: SAIFI·w.SAIFI + SAIDI·w.SAIDIH + MAIFI_E·w.MAIFIE.
type Weights struct {
	SAIFI  float64 `json:"saifi"`
	SAIDIH float64 `json:"saidi_h"`
	MAIFIE float64 `json:"maifi_e"`
}

// Validate refuses weights that are negative, not finite or all zero.
func (w Weights) Validate() error {
	if !isAmount(w.SAIFI) || !isAmount(w.SAIDIH) || !isAmount(w.MAIFIE) || w == (Weights{}) {
		return errors.New("the weights must be 0 or more, and not all 0")
	}
	return nil
}

func (w Weights) of(perCustomer rnea.Impact) float64 {
	return w.SAIFI*perCustomer.Interruptions + w.SAIDIH*perCustomer.Hours + w.MAIFIE*perCustomer.Momentary
}

// maxAmount is above any real sum of money in any currency, and keeps every total finite.
const maxAmount = 1e18

func isAmount(v float64) bool { return v >= 0 && v <= maxAmount }

// Options say what harm means.
type Options struct {
	Weights Weights
	Costs   Costs
	// LoadPoint, if set, is the only load that counts. The indices are then its rate and its unavailability.
	LoadPoint *network.Element
}

// Element is one element's part in the harm. The first six figures are its criticality:
// what each total would fall by if the element never failed.
type Element struct {
	Feeder string       `json:"feeder"`
	ID     string       `json:"id"`
	Type   network.Type `json:"type"`
	// Faults counts its permanent faults a year.
	Faults float64 `json:"faults_per_year"`

	// SAIFI, SAIDIH and MAIFIE are what it adds to the indices of all the feeders together. They are nil with no customers.
	SAIFI  *float64 `json:"saifi"`
	SAIDIH *float64 `json:"saidi_h"`
	MAIFIE *float64 `json:"maifi_e"`
	// ENSKWh is nil where the feeder's load is unknown.
	ENSKWh *float64 `json:"ens_kwh"`
	// LoadPointRate and LoadPointUnavailabilityH are plain sums over the load points.
	LoadPointRate            float64 `json:"load_point_rate"`
	LoadPointUnavailabilityH float64 `json:"load_point_unavailability_h"`

	WASRI *float64 `json:"wasri"`
	// Birnbaum is the slope of the load points' availability, averaged over customers, against the element's own.
	// It is nil for an element that takes no time to repair.
	Birnbaum *float64 `json:"birnbaum"`
	// CostImportance is the interruption cost of one more fault a year, and MaintenancePotential
	// the yearly cost of the faults that it has. Both are nil without costs or loads.
	CostImportance       *float64 `json:"cost_importance"`
	MaintenancePotential *float64 `json:"maintenance_potential"`
}

// Rank returns every element that can fail, with the highest WASRI first. The feeders must be radial.
func Rank(feeders []*network.Feeder, opts Options) ([]Element, error) {
	if err := errors.Join(opts.Weights.Validate(), opts.Costs.check(feeders)); err != nil {
		return nil, err
	}
	customers := totalCustomers(feeders)
	if opts.LoadPoint != nil {
		customers = 1
	}
	ranked := []Element{}
	for _, f := range feeders {
		x, err := opts.expose(f)
		if err != nil {
			return nil, err
		}
		for i := range f.Elements {
			if f.Elements[i].Type.Fails() {
				ranked = append(ranked, x.element(int32(i), customers, opts.Weights))
			}
		}
	}
	slices.SortStableFunc(ranked, func(a, b Element) int {
		if customers > 0 && *a.WASRI != *b.WASRI {
			return cmp.Compare(*b.WASRI, *a.WASRI)
		}
		return cmp.Compare(b.LoadPointUnavailabilityH, a.LoadPointUnavailabilityH)
	})
	return ranked, nil
}

func totalCustomers(feeders []*network.Feeder) float64 {
	total := 0
	for _, f := range feeders {
		total += f.Customers
	}
	return float64(total)
}

// exposures weighs one feeder's loads in each of the ways that the ranking needs. Those that are unknown are nil.
type exposures struct {
	feeder                               *network.Feeder
	customers, points, kW, perKW, perKWh *rnea.Exposure
}

func (o *Options) expose(f *network.Feeder) (exposures, error) {
	var err error
	expose := func(weight rnea.Weight) (x *rnea.Exposure) {
		x, err = rnea.NewExposure(f, func(load *network.Element) float64 {
			if o.LoadPoint != nil && load != o.LoadPoint {
				return 0
			}
			return weight(load)
		})
		return x
	}
	x := exposures{feeder: f, points: expose(func(*network.Element) float64 { return 1 })}
	x.customers = x.points
	hasLoad := f.HasLoad
	if o.LoadPoint == nil {
		x.customers = expose(rnea.Customers)
	} else {
		hasLoad = o.LoadPoint.Has(network.ColumnLoad)
	}
	if hasLoad {
		x.kW = expose(func(load *network.Element) float64 { return load.LoadKW })
	}
	if hasLoad && o.Costs.priced() {
		x.perKW = expose(func(load *network.Element) float64 { return load.LoadKW * o.Costs.PerKW.of(load.Tariff) })
		x.perKWh = expose(func(load *network.Element) float64 { return load.LoadKW * o.Costs.PerKWh.of(load.Tariff) })
	}
	return x, err
}

func (x *exposures) element(i int32, customers float64, weights Weights) Element {
	e, points := &x.feeder.Elements[i], x.points.PerYear(i)
	out := Element{
		Feeder: x.feeder.ID, ID: e.ID, Type: e.Type, Faults: e.Faults(),
		LoadPointRate: points.Interruptions, LoadPointUnavailabilityH: points.Hours,
	}
	if customers > 0 {
		share := x.customers.PerYear(i).Times(1 / customers)
		out.SAIFI, out.SAIDIH, out.MAIFIE, out.WASRI = &share.Interruptions, &share.Hours, &share.Momentary, new(weights.of(share))
		if repairH := e.RepairH * x.feeder.Zones[e.Zone].Learned.DurationFactor; repairH > 0 {
			out.Birnbaum = new(math.Min(1, x.customers.PerFault(i).Hours/customers/repairH))
		}
	}
	if x.kW != nil {
		out.ENSKWh = new(x.kW.PerYear(i).Hours)
	}
	if x.perKW != nil {
		out.CostImportance = new(x.perKW.PerFault(i).Interruptions + x.perKWh.PerFault(i).Hours)
		out.MaintenancePotential = new(x.perKW.PerYear(i).Interruptions + x.perKWh.PerYear(i).Hours)
	}
	return out
}

// errNoCustomers is the error for a study that is measured in indices per customer.
var errNoCustomers = errors.New("the network has no customers, so it has no SAIFI to improve")
