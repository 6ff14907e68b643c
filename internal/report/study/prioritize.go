package study

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gridrel/model/network"
	"gridrel/model/priority"
	"gridrel/model/rnea"
)

// PriorityOptions say what to rank by, and what to plan for.
type PriorityOptions struct {
	Weights priority.Weights
	Costs   priority.Costs
	// LoadPoint, if set, names the one load for which the elements are ranked.
	LoadPoint string

	// DeclaredInterruptions and DeclaredHours are the guarantee's monthly levels. Nil means a twelfth of the feeder's limit.
	DeclaredInterruptions, DeclaredHours *float64
	Margin, Rebate                       float64

	Tasks []priority.Task
	// With either of these, a plan is made.
	Budget, TargetSAIFI *float64
}

// Priorities are the weak spots of a scope, and what to do about them.
type Priorities struct {
	System   rnea.Indices          `json:"system"`
	Weights  priority.Weights      `json:"weights"`
	Elements []priority.Element    `json:"elements"`
	Tariffs  []priority.TariffLoss `json:"tariffs"`
	AtRisk   []priority.Risk       `json:"guarantee_at_risk"`
	Tasks    []priority.RatedTask  `json:"tasks"`
	Plan     *Plan                 `json:"plan"`
	Notes    []string              `json:"notes"`

	before *Assessment
}

// Plan is a set of tasks, and the system's indices after them.
type Plan struct {
	Budget      *float64 `json:"budget"`
	TargetSAIFI *float64 `json:"target_saifi"`
	// Reached is nil without a target. If it is false, the plan is the one that comes closest.
	Reached *bool `json:"target_reached"`

	Cost   float64              `json:"cost"`
	SAIFI  float64              `json:"saifi"`
	SAIDIH float64              `json:"saidi_h"`
	MAIFIE float64              `json:"maifi_e"`
	ENSKWh *float64             `json:"ens_kwh"`
	Tasks  []priority.RatedTask `json:"tasks"`

	// Proven is false where the problem was too large to prove the plan best.
	Proven bool `json:"proven_best"`
	// Bound is what no plan can beat in the figure that BoundOn names: cost, saifi_reduction or wasri_reduction.
	Bound   float64 `json:"bound"`
	BoundOn string  `json:"bound_on"`
	// TargetCost is what the target costs, where the budget falls short of that.
	TargetCost *float64 `json:"target_cost"`

	// achieved is the plan's own figure for BoundOn.
	achieved float64
}

// Prioritize ranks the elements of a radial scope, and its tasks, and makes the plan that is asked for.
func Prioritize(s *Scope, opts PriorityOptions) (*Priorities, error) {
	before, err := Assess(s)
	if err != nil {
		return nil, err
	}
	p := &Priorities{System: before.System, Weights: opts.Weights, Tasks: []priority.RatedTask{}, Notes: before.Notes, before: before}
	if err := p.rank(s, opts); err != nil {
		return nil, err
	}
	if p.Tariffs, err = priority.Losses(s.Feeders, before.Feeders, opts.Costs); err != nil {
		return nil, err
	}
	if err := p.checkGuarantee(s, opts); err != nil {
		return nil, err
	}
	if len(opts.Tasks) == 0 && opts.Budget == nil && opts.TargetSAIFI == nil {
		return p, nil
	}
	if err := p.rateTasks(s, opts); err != nil {
		return nil, err
	}
	if opts.Budget != nil || opts.TargetSAIFI != nil {
		p.plan(opts.Budget, opts.TargetSAIFI)
	}
	return p, nil
}

func (p *Priorities) rank(s *Scope, opts PriorityOptions) (err error) {
	ranking := priority.Options{Weights: opts.Weights, Costs: opts.Costs}
	if opts.LoadPoint != "" {
		at, err := s.locate(opts.LoadPoint)
		if err != nil {
			return err
		}
		if ranking.LoadPoint = at.element(); ranking.LoadPoint.Type != network.Load {
			return fmt.Errorf("%q is a %s, not a load point", opts.LoadPoint, ranking.LoadPoint.Type)
		}
		p.Notes = append(p.Notes, fmt.Sprintf("The elements are ranked for load point %s alone: SAIFI is its rate, and SAIDI its hours out.", opts.LoadPoint))
	}
	p.Elements, err = priority.Rank(s.Feeders, ranking)
	return err
}

func (p *Priorities) checkGuarantee(s *Scope, opts PriorityOptions) error {
	p.AtRisk = []priority.Risk{}
	for i := range p.before.Feeders {
		f := &p.before.Feeders[i]
		limits := s.Limits(f.ID)
		g := priority.Guarantee{
			Interruptions: *cmp.Or(opts.DeclaredInterruptions, new(limits.SAIFI/12)),
			Hours:         *cmp.Or(opts.DeclaredHours, new(limits.SAIDIHours/12)),
			Margin:        opts.Margin, Rebate: opts.Rebate,
		}
		if err := g.Validate(); err != nil {
			return err
		}
		p.AtRisk = append(p.AtRisk, g.AtRisk(f)...)
	}
	slices.SortStableFunc(p.AtRisk, func(a, b priority.Risk) int {
		return cmp.Or(cmp.Compare(b.Probability, a.Probability), cmp.Compare(b.Hours, a.Hours))
	})
	if opts.DeclaredInterruptions == nil || opts.DeclaredHours == nil {
		p.Notes = append(p.Notes, "Where --declared-interruptions or --declared-hours is not given, the guaranteed level is assumed to be a twelfth of the yearly limit.")
	}
	return nil
}

// rateTasks checks every task, and rates those on the chosen feeders.
func (p *Priorities) rateTasks(s *Scope, opts PriorityOptions) error {
	tasks, err := priority.CheckTasks(s.allFeeders(), opts.Tasks)
	if err != nil {
		return err
	}
	chosen := s.chosenIDs()
	tasks = slices.DeleteFunc(tasks, func(t priority.Task) bool { return !chosen[t.Feeder] })
	if others := len(opts.Tasks) - len(tasks); others > 0 {
		p.Notes = append(p.Notes, fmt.Sprintf("Tasks on other feeders, and left out: %d.", others))
	}
	p.Tasks, err = priority.RateTasks(s.Feeders, tasks, opts.Weights)
	return err
}

func (s *Scope) chosenIDs() map[string]bool {
	chosen := make(map[string]bool, len(s.Feeders))
	for _, f := range s.Feeders {
		chosen[f.ID] = true
	}
	return chosen
}

func (p *Priorities) plan(budget, target *float64) {
	p.Plan = &Plan{Budget: budget, TargetSAIFI: target}
	funds := *cmp.Or(budget, new(math.Inf(1)))
	if target == nil {
		best := priority.Best(p.Tasks, priority.WASRIGain, funds)
		p.adopt(best, "wasri_reduction", best.Sum(priority.WASRIGain))
		return
	}
	need := *p.System.SAIFI*(1-rounding) - *target
	cheapest, possible := priority.Cheapest(p.Tasks, priority.SAIFIGain, need)
	if possible && cheapest.Cost <= funds {
		p.Plan.Reached = new(true)
		p.adopt(cheapest, "cost", cheapest.Cost)
		p.Plan.SAIFI = min(p.Plan.SAIFI, *target) // It can be above only by rounding.
		return
	}
	closest := priority.Best(p.Tasks, priority.SAIFIGain, funds)
	p.adopt(closest, "saifi_reduction", closest.Sum(priority.SAIFIGain))
	// A search for the cheapest that was cut short may have missed what this one found.
	if p.Plan.Reached = new(p.Plan.achieved >= need); possible && !*p.Plan.Reached {
		p.Plan.TargetCost = &cheapest.Cost
	}
}

func (p *Priorities) adopt(s priority.Selection, boundOn string, achieved float64) {
	after := func(before *float64, gain priority.Gain) float64 { return max(0, *before-s.Sum(gain)) }
	plan := p.Plan
	plan.Cost, plan.Tasks, plan.Proven, plan.Bound, plan.BoundOn, plan.achieved = s.Cost, s.Tasks, s.Proven, s.Bound, boundOn, achieved
	if s.Proven {
		plan.Bound = achieved
	}
	plan.SAIFI = after(p.System.SAIFI, priority.SAIFIGain)
	plan.SAIDIH = after(p.System.SAIDIH, func(t *priority.RatedTask) float64 { return t.SAIDIH })
	plan.MAIFIE = after(p.System.MAIFIE, func(t *priority.RatedTask) float64 { return t.MAIFIE })
	if p.System.ENSKWh != nil {
		plan.ENSKWh = new(after(p.System.ENSKWh, func(t *priority.RatedTask) float64 { return *cmp.Or(t.ENSKWh, new(0.0)) }))
	}
}
