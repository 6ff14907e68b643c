package point

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"gridrel/model/dga"
)

// Quote shortens and escapes text from a message, for use in an error.
func Quote(text string) string {
	const keep = 60
	if len(text) > keep {
		return strconv.Quote(strings.ToValidUTF8(text[:keep], "") + "...")
	}
	return strconv.Quote(text)
}

// Number reads a finite decimal number.
func Number(text string) (float64, bool) {
	v, err := strconv.ParseFloat(text, 64)
	return v, err == nil && !math.IsNaN(v) && !math.IsInf(v, 0) && !strings.ContainsAny(text, "xX_")
}

// Flag reads true, false, 1 or 0.
func Flag(text string) (value, ok bool) {
	switch canonical(text) {
	case "true", "1":
		return true, true
	case "false", "0":
		return false, true
	}
	return false, false
}

// canonical makes " OPEN" equal to "open", and "1.0" to "1".
func canonical(text string) string {
	text = strings.ToLower(strings.TrimSpace(text))
	if strings.Contains(text, ".") {
		if v, ok := Number(text); ok {
			return strconv.FormatFloat(v, 'f', -1, 64)
		}
	}
	return text
}

// MeasuredGas returns the gas of that name, in any letter case. TDCG is computed, never read.
func MeasuredGas(name string) (dga.Gas, bool) {
	gas, ok := dga.ParseGas(strings.ToLower(name))
	return gas, ok && gas != dga.TDCG
}

// SetGas records value × scale + offset ppm, or a result below detection such as "<1" or "ND".
func SetGas(gases *dga.Gases, gas dga.Gas, value string, scale, offset float64) error {
	value = strings.TrimSpace(value)
	number, ok := Number(value)
	if !ok {
		limit, less := strings.CutPrefix(value, "<")
		if v, ok := Number(strings.TrimSpace(limit)); (less && ok && v > 0) || strings.EqualFold(value, "ND") {
			gases.SetBelowDetection(gas)
			return nil
		}
		return fmt.Errorf("%s is %s, which is not a number", gas, Quote(value))
	}
	ppm := number*scale + offset
	if err := dga.CheckPPM(gas, ppm); err != nil {
		return err
	}
	gases.Set(gas, math.Abs(ppm)) // -0 would make a second event of the same sample.
	return nil
}

// Source reads "lab" or "online". The empty text is unstated.
func Source(text string) (dga.Source, error) {
	switch canonical(text) {
	case "":
		return dga.Unstated, nil
	case "lab":
		return dga.Lab, nil
	case "online":
		return dga.Online, nil
	}
	return 0, fmt.Errorf("the source %s is not lab or online", Quote(text))
}

// DefaultGather is how close together gases that arrive one by one must be to be one sample.
const DefaultGather = time.Minute

// CheckGather refuses a span that would merge a monitor's successive samples.
func CheckGather(gather time.Duration) error {
	if gather < 0 || gather > time.Hour {
		return fmt.Errorf("%s is not between 0s and 1h", gather)
	}
	return nil
}
