package policy

import (
	"fmt"
	"math"
	"strings"
	"time"

	"gridrel/model/dga"
)

var gasNames = [dga.TDCG + 1]string{
	dga.H2: "hydrogen", dga.CH4: "methane", dga.C2H2: "acetylene", dga.C2H4: "ethylene", dga.C2H6: "ethane",
	dga.CO: "carbon monoxide", dga.CO2: "carbon dioxide", dga.TDCG: "total combustible gas",
}

var faultWords = map[dga.Fault]string{
	dga.PD: "partial discharge",
	dga.D1: "low-energy arcing",
	dga.D2: "arcing",
	dga.DT: "arcing with overheating",
	dga.T1: "overheating below 300 °C",
	dga.T2: "overheating at 300 to 700 °C",
	dga.T3: "overheating above 700 °C",
}

// name returns the gas's name for the start of a sentence.
func name(f finding) string { return strings.ToUpper(gasNames[f.gas][:1]) + gasNames[f.gas][1:] }

func date(t time.Time) string { return t.Format(time.DateOnly) }

// ppm drops the decimals that a laboratory's accuracy does not bear.
func ppm(value float64) string {
	if value >= 10 {
		value = math.Round(value)
	}
	return dga.FormatPPM(math.Round(10*value) / 10)
}

// likely ends a sentence, with the fault if one is named.
func likely(f dga.Fault) string {
	if words, ok := faultWords[f]; ok {
		return ": likely " + words + "."
	}
	return "."
}

func span(from, to time.Time) string {
	switch days := daysBetween(from, to); {
	case days < 1.5:
		return "a day"
	case days < 60:
		return fmt.Sprintf("%.0f days", days)
	case days < 730:
		return fmt.Sprintf("%.0f months", days/30.44)
	default:
		return fmt.Sprintf("%.0f years", days/365.25)
	}
}

func rose(f finding) string {
	c := f.change
	if c.From.IsZero() {
		return fmt.Sprintf("%s rose to %s ppm", name(f), ppm(c.ToPPM))
	}
	return fmt.Sprintf("%s rose from %s to %s ppm in %s", name(f), ppm(c.FromPPM), ppm(c.ToPPM), span(c.From, c.To))
}

func fell(f finding) string {
	return fmt.Sprintf("%s fell from %s to %s ppm with no work on record to explain it: was the oil treated?", name(f), ppm(f.change.FromPPM), ppm(f.change.ToPPM))
}

func raised(f finding) string {
	if f.Trace() {
		return fmt.Sprintf("There is a trace of acetylene, %s ppm, which may be the limit of detection.", ppm(f.AlarmPPM()))
	}
	trend := "with no marked rise"
	if _, compared := f.Previous(); !compared {
		trend = "with no earlier sample to compare"
	}
	return fmt.Sprintf("%s is above normal at %s ppm, %s.", name(f), ppm(f.AlarmPPM()), trend)
}

// lastKnown follows the cause of doubt with what was known before it, if that called for anything.
func lastKnown(cause string, d *Decision) string {
	if d.Urgency.Rank() >= dga.Unknown.Rank() {
		return cause + "."
	}
	return cause + "; the last finding was that " + strings.ToLower(d.Reason[:1]) + d.Reason[1:]
}
