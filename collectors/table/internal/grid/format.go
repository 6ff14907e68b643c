package grid

import (
	"encoding/xml"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// format is what a cell's number format says about the meaning of its number.
type format struct {
	date, clock, percent bool
	// digits is the width of a format such as "000", which shows the id 7 as 007.
	digits int
}

// literals matches the parts of a format that are printed as they are, and its colours and locales.
var literals = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]hms][^\]]*\]|\[magenta\]|general`)

func parseFormat(code string) format {
	code = literals.ReplaceAllString(strings.ToLower(code), "")
	f := format{clock: strings.ContainsAny(code, "hs"), percent: strings.Contains(code, "%")}
	f.date = strings.ContainsAny(code, "yd") || !f.clock && strings.Contains(code, "m")
	if strings.Trim(code, "0") == "" {
		f.digits = min(len(code), 20)
	}
	return f
}

// builtinFormat knows the formats that ECMA-376 gives a number and no code.
func builtinFormat(id int) format {
	within := func(low, high int) bool { return low <= id && id <= high }
	return format{
		percent: within(9, 10),
		date:    within(14, 17) || id == 22 || within(27, 31) || id == 36 || within(50, 58),
		clock:   within(18, 22) || within(32, 35) || within(45, 47),
	}
}

func (w *workbook) readFormats(d *xml.Decoder) error {
	custom := map[int]format{}
	inCellStyles := false
	return eachElement(d, func(e xml.StartElement) (bool, error) {
		id, _ := strconv.Atoi(attribute(e, "numFmtId")) // Absent means 0, the general format.
		switch e.Name.Local {
		case "numFmt":
			custom[id] = parseFormat(attribute(e, "formatCode"))
		case "cellXfs", "cellStyleXfs":
			inCellStyles = e.Name.Local == "cellXfs"
		case "xf":
			f, ok := custom[id]
			if !ok {
				f = builtinFormat(id)
			}
			if inCellStyles {
				w.formats = append(w.formats, f)
			}
		}
		return false, nil
	})
}

func (f format) text(v float64, date1904 bool) string {
	const (
		lastSerial    = 2958465 // 31 December 9999
		longestPeriod = 3650    // days; a larger number in a time format is a date and time
		days1904      = 1462
	)
	switch {
	case f.percent:
		return digits15(v*100) + "%"
	case !f.date && !f.clock || !(v >= 0 && v <= lastSerial):
		s := digits15(v)
		if v >= 0 && !strings.Contains(s, ".") {
			s = strings.Repeat("0", max(0, f.digits-len(s))) + s
		}
		return s
	case v < 1 || !f.date && v < longestPeriod:
		s := int(math.Round(v * 86400))
		return fmt.Sprintf("%02d:%02d:%02d", s/3600, s/60%60, s%60)
	}
	if date1904 {
		v += days1904
	}
	if !f.clock && v == math.Trunc(v) {
		return SerialTime(v).Format(time.DateOnly)
	}
	return SerialTime(v).Format("2006-01-02 15:04:05.999")
}

// digits15 gives the 15 digits that a spreadsheet shows, without the noise beyond them.
func digits15(v float64) string {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'e', 14, 64), 64) // Parses what was just formatted.
	return strconv.FormatFloat(v, 'f', -1, 64)
}

// SerialTime returns the wall-clock time, as UTC and to the millisecond, of a spreadsheet's count of days.
func SerialTime(days float64) time.Time {
	const unixEpoch = 25569
	return time.UnixMilli(int64(math.Round((days - unixEpoch) * 86400e3))).UTC()
}
