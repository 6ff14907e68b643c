package priority

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"gridrel/model/network"
	"gridrel/model/rnea"
)

// Prices maps a tariff class to a sum of money. The key "" holds the sum for every class that is not named.
type Prices map[string]float64

func (p Prices) of(tariff string) float64 {
	if v, ok := p[tariff]; ok {
		return v
	}
	return p[""]
}

// Costs put a value on interruptions. Each may be empty; one that is not must cover every class that has load.
type Costs struct {
	// PerKW is the cost to customers of each kW interrupted, and PerKWh of each kWh not supplied.
	PerKW, PerKWh Prices
	// Revenue is the price of a kWh sold.
	Revenue Prices
}

func (c Costs) priced() bool { return len(c.PerKW)+len(c.PerKWh) > 0 }

func (c Costs) check(feeders []*network.Feeder) error {
	loaded := map[string]bool{}
	for _, f := range feeders {
		for i := range f.Elements {
			if e := &f.Elements[i]; e.Type == network.Load {
				loaded[e.Tariff] = loaded[e.Tariff] || e.LoadKW > 0
			}
		}
	}
	return errors.Join(c.PerKW.check("cost per kW", loaded), c.PerKWh.check("cost per kWh", loaded), c.Revenue.check("price per kWh", loaded))
}

func (p Prices) check(what string, loaded map[string]bool) error {
	var errs []error
	_, hasDefault := p[""]
	for _, tariff := range slices.Sorted(maps.Keys(p)) {
		if !isAmount(p[tariff]) {
			errs = append(errs, fmt.Errorf("the %s is %g, but must be from 0 to %g", what, p[tariff], maxAmount))
		}
		// A misspelt class would silently take the default price. With no default, the unpriced class is reported below.
		if _, exists := loaded[tariff]; !exists && tariff != "" && hasDefault {
			errs = append(errs, fmt.Errorf("there is a %s for the tariff %q, which no load has", what, tariff))
		}
	}
	for _, tariff := range slices.Sorted(maps.Keys(loaded)) {
		if _, ok := p[tariff]; ok || hasDefault || len(p) == 0 || !loaded[tariff] {
			continue
		}
		if tariff == "" {
			errs = append(errs, fmt.Errorf("there is no %s for the loads that have no tariff", what))
		} else {
			errs = append(errs, fmt.Errorf("there is no %s for the tariff %q", what, tariff))
		}
	}
	return errors.Join(errs...)
}

// TariffLoss is what one tariff class loses in a year. A figure is nil where its loads or its price are unknown.
type TariffLoss struct {
	// Tariff is "" for the loads that have none.
	Tariff           string   `json:"tariff"`
	Customers        int      `json:"customers"`
	LoadKW           *float64 `json:"load_kw"`
	ENSKWh           *float64 `json:"ens_kwh"`
	InterruptionCost *float64 `json:"interruption_cost"`
	LostRevenue      *float64 `json:"lost_revenue"`
}

// Losses returns the energy not supplied and its cost for each tariff class, in order of name.
// assessed holds the assessment of each of the feeders.
func Losses(feeders []*network.Feeder, assessed []rnea.Feeder, costs Costs) ([]TariffLoss, error) {
	if err := costs.check(feeders); err != nil {
		return nil, err
	}
	byTariff := map[string]*TariffLoss{}
	for i, f := range feeders {
		for _, p := range assessed[i].LoadPoints {
			tariff := f.Elements[p.Element].Tariff
			if byTariff[tariff] == nil {
				byTariff[tariff] = &TariffLoss{Tariff: tariff}
			}
			byTariff[tariff].add(&p, costs)
		}
	}
	losses := []TariffLoss{}
	for _, tariff := range slices.Sorted(maps.Keys(byTariff)) {
		losses = append(losses, *byTariff[tariff])
	}
	return losses, nil
}

func (t *TariffLoss) add(p *rnea.LoadPoint, costs Costs) {
	t.Customers += p.Customers
	if p.LoadKW == nil {
		return
	}
	add := func(sum **float64, v float64) {
		if *sum == nil {
			*sum = new(0.0)
		}
		**sum += v
	}
	add(&t.LoadKW, *p.LoadKW)
	add(&t.ENSKWh, *p.ENSKWh)
	if costs.priced() {
		add(&t.InterruptionCost, *p.LoadKW*p.Rate*costs.PerKW.of(t.Tariff)+*p.ENSKWh*costs.PerKWh.of(t.Tariff))
	}
	if len(costs.Revenue) > 0 {
		add(&t.LostRevenue, *p.ENSKWh*costs.Revenue.of(t.Tariff))
	}
}
