package priority

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"gridrel/model/rnea"
)

const monthsPerYear = 12

// Guarantee is a promise of service by the month, like Indonesia's TMP. Where a month's interruptions or hours
// are more than Margin above the declared level, the customers get Rebate off that month's demand charge.
type Guarantee struct {
	// Interruptions and Hours are the declared levels for one month.
	Interruptions float64 `json:"declared_interruptions"`
	Hours         float64 `json:"declared_hours"`
	// Margin and Rebate are fractions.
	Margin float64 `json:"margin"`
	Rebate float64 `json:"rebate"`
}

// Validate refuses negative levels, and a rebate above the whole charge.
func (g Guarantee) Validate() error {
	if !isAmount(g.Interruptions) || !isAmount(g.Hours) || !isAmount(g.Margin) || !isAmount(g.Rebate) || g.Rebate > 1 {
		return errors.New("the guarantee's levels and margin must be 0 or more, and its rebate from 0 to 100%")
	}
	return nil
}

// Risk is how a load point stands against a Guarantee.
type Risk struct {
	Feeder    string `json:"feeder"`
	ID        string `json:"id"`
	Customers int    `json:"customers"`
	// Interruptions and Hours are those of an average month, and AverageOver says that even that month is a breach.
	Interruptions float64 `json:"interruptions_per_month"`
	Hours         float64 `json:"hours_per_month"`
	AverageOver   bool    `json:"average_month_over"`
	// Probability is the chance that a given month is a breach.
	Probability float64 `json:"breach_probability"`
	// RebateShare is the part of the yearly demand charge that is expected to go back to the customers.
	RebateShare float64 `json:"rebate_share"`
}

// AtRisk lists a feeder's load points that can expect a breach at least once a year, or whose average month is one.
func (g Guarantee) AtRisk(f *rnea.Feeder) []Risk {
	var risks []Risk
	for _, p := range f.LoadPoints {
		r := Risk{Feeder: f.ID, ID: p.ID, Customers: p.Customers, Interruptions: p.Rate / monthsPerYear, Hours: p.UnavailabilityH / monthsPerYear}
		r.AverageOver = r.Interruptions > g.allowed(g.Interruptions) || r.Hours > g.allowed(g.Hours)
		r.Probability = g.breachProbability(r.Interruptions, r.Hours)
		r.RebateShare = r.Probability * g.Rebate
		if r.AverageOver || r.Probability*monthsPerYear >= 1 {
			risks = append(risks, r)
		}
	}
	return risks
}

// allowed returns the most that is not a breach. Being exactly at the margin is none, whatever the rounding.
func (g Guarantee) allowed(declared float64) float64 { return declared * (1 + g.Margin) * (1 + 1e-12) }

// breachProbability takes a month's interruptions as Poisson, and their lengths as exponential with the load point's mean.
func (g Guarantee) breachProbability(interruptions, hours float64) float64 {
	if interruptions == 0 {
		return 0
	}
	// Counts further than this from the mean carry no probability worth summing.
	spread := 10*math.Sqrt(interruptions) + 20
	last := min(g.allowed(g.Interruptions), interruptions+spread)
	counts := distuv.Poisson{Lambda: interruptions}
	kept := 0.0
	for n := math.Floor(max(0, interruptions-spread)); n <= last; n++ {
		withinHours := 1.0
		if n > 0 && hours > 0 {
			withinHours = mathext.GammaIncReg(n, g.allowed(g.Hours)*interruptions/hours)
		}
		kept += counts.Prob(n) * withinHours
	}
	return max(0, 1-kept)
}
