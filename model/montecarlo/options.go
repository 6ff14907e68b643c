package montecarlo

import (
	"errors"
	"fmt"
)

// Repair is the distribution of repair times. Its mean is always the element's repair time.
type Repair string

// The distributions of repair times.
const (
	Exponential Repair = "exponential"
	Lognormal   Repair = "lognormal"
)

const (
	// MaxYears is the longest run.
	MaxYears = 1_000_000_000
	// maxSpread bounds the lognormal's tail, beyond which standard errors are unreliable.
	maxSpread = 5
)

// Options say how long to run, and how to draw.
type Options struct {
	// Years is the length of the run, or its upper bound if there is a Precision.
	Years int64
	// Precision, if above 0, ends the run once the standard errors of SAIFI and SAIDI are
	// within that fraction of their means, for every feeder.
	Precision float64
	// Seed decides the result.
	Seed uint64
	// Repair is Exponential if empty.
	Repair Repair
	// RepairSpread is a lognormal repair time's standard deviation over its mean. At 0, every repair takes its mean.
	RepairSpread float64
	// Threads is how many cores to use, and 0 is all. It never changes the result.
	Threads int
	// Progress, if set, is told of the years done and of those planned so far, by one goroutine at a time.
	Progress func(done, planned int64)
}

// Validate lists every value that is out of range.
func (o Options) Validate() error {
	var errs []error
	check := func(ok bool, format string, args ...any) {
		if !ok {
			errs = append(errs, fmt.Errorf(format, args...))
		}
	}
	check(o.Years >= 1 && o.Years <= MaxYears, "years is %d, want 1 to %d", o.Years, MaxYears)
	check(o.Precision >= 0 && o.Precision < 1, "precision is %g, want a fraction below 1, such as 0.01", o.Precision)
	check(o.Repair == "" || o.Repair == Exponential || o.Repair == Lognormal, "repair is %q, want %s or %s", o.Repair, Exponential, Lognormal)
	check(o.RepairSpread >= 0 && o.RepairSpread <= maxSpread, "spread is %g, want 0 to %d times the mean", o.RepairSpread, maxSpread)
	check(o.Threads >= 0, "threads is %d, want 0 or more", o.Threads)
	return errors.Join(errs...)
}
