package table

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"gridrel/collectors/table/internal/grid"
)

// dateOrder is a set of the orders in which a date's three numbers can stand.
type dateOrder uint8

const (
	dayFirst dateOrder = 1 << iota
	monthFirst
	yearFirst
)

var dateOrders = []dateOrder{dayFirst, monthFirst, yearFirst}

func (o dateOrder) String() string {
	return map[dateOrder]string{dayFirst: "dmy", monthFirst: "mdy", yearFirst: "ymd"}[o]
}

// patternOrder reads a hint in a heading, such as "dd/mm/yyyy".
func patternOrder(hint string) dateOrder {
	for prefix, order := range map[string]dateOrder{"ddmm": dayFirst, "mmdd": monthFirst, "yymm": yearFirst, "yyyymm": yearFirst} {
		if strings.HasPrefix(key(hint), prefix) {
			return order
		}
	}
	return 0
}

// moment is the text of a date, a time of day or both, before the order of its numbers is settled.
type moment struct {
	hasDate bool
	numbers [3]int
	// orders are those in which numbers is a date.
	orders dateOrder
	// plain means that the text itself shows the order, by a month's name or a year in front.
	plain bool
	// seldomYearFirst marks a form such as 24/01/31, which only has its year in front if the user says so.
	seldomYearFirst bool
	// iso means that a T joins the date to the time.
	iso bool
	// serial marks a spreadsheet's count of days, where midnight and no time at all look the same.
	serial bool

	hasClock bool
	clock    time.Duration
	// badClock means that what follows the date could not be read.
	badClock bool
	zone     *time.Location
}

// date returns the day, as midnight in UTC, and whether there is one in that order.
func (m moment) date(order dateOrder) (time.Time, bool) {
	year, month, day := m.numbers[0], m.numbers[1], m.numbers[2]
	switch order {
	case dayFirst:
		day, year = year, day
	case monthFirst:
		month, day, year = year, month, day
	}
	if year < 70 {
		year += 2000
	} else if year < 100 {
		year += 1900
	}
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return t, year > 1900 && year < 2200 && int(t.Month()) == month && t.Day() == day
}

var (
	numericDate = regexp.MustCompile(`^(\d{1,4}) ?([-/. ]) ?(\d{1,2}) ?[-/. ] ?(\d{4}|\d{1,2})(?:$|[ t_,]+(?:- )?|([z+]))`)
	dayAndName  = regexp.MustCompile(`^(\d{4}|\d{1,2})(?:st|nd|rd|th)?(?: de)?[-/. ]*([a-zç]{3,10})\.?(?: del?)?[-/., ]*(\d{4}|\d{1,2})(?:$|[ t_,:]+(?:- )?)`)
	nameAndDay  = regexp.MustCompile(`^([a-z]{3,10})[-/. ]*(\d{1,2})(?:st|nd|rd|th)?[-/., ]+(\d{4}|\d{2})(?:$|[ t_,]+(?:- )?)`)
	compactDate = regexp.MustCompile(`^((?:19|20)\d\d)(\d\d)(\d\d)(?:[t_ ]?(\d\d)(\d\d)(\d\d)(z?)| (.*))?$`)
	serialDate  = regexp.MustCompile(`^\d{5}(?:[.,]\d+)?$`)
	unixTime    = regexp.MustCompile(`^(?:\d{9,10}(?:\.\d+)?|\d{12,13})$`)
	timeOfDay   = regexp.MustCompile(`^(?:at |pukul |jam |a las |[aà]s )?(\d{1,2})[:.h]([0-5]\d)(?:[:.]([0-5]\d)(?:[.,](\d{1,9}))?)? ?(?:([ap])\.? ?m\.?|h|hrs)? ?(.*)$`)
	weekday     = regexp.MustCompile(`^(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?|senin|selasa|rabu|kamis|jum'?at|sabtu|minggu|lunes|martes|mi[eé]rcoles|jueves|viernes|s[aá]bado|domingo)[,. ]+`)
	zoneOffset  = regexp.MustCompile(`^(?:utc|gmt)? ?([+-])(\d\d?)(?::?([0-5]\d))?(?: [a-z]{3,4})?$`)
)

var months = keywords(map[int]string{
	1: "january,jan,januari,enero,ene,janeiro", 2: "february,feb,februari,pebruari,peb,febrero,fevereiro,fev",
	3: "march,mar,maret,mrt,marzo,marco", 4: "april,apr,abril,abr", 5: "may,mei,mayo,maio,mai",
	6: "june,jun,juni,junio,junho", 7: "july,jul,juli,julio,julho", 8: "august,aug,agustus,agu,agt,ags,agust,agosto,ago",
	9: "september,sep,sept,septiembre,setiembre,setembro,set", 10: "october,oct,oktober,okt,octubre,outubro,out",
	11: "november,nov,nopember,nop,noviembre,novembro", 12: "december,dec,desember,des,diciembre,dic,dezembro,dez",
})

// scanMoment reads a date with or without a time, or a time of day alone.
func scanMoment(text string) (moment, bool) {
	const longest = 80
	if len(text) > longest {
		return moment{}, false
	}
	if m, ok := scanISO(text); ok {
		return m, true
	}
	text = strings.Join(strings.Fields(strings.ToLower(norm.NFKC.String(text))), " ")
	if text != "" && !isDigit(text[0]) {
		text = weekday.ReplaceAllString(text, "")
	}
	if m, ok := scanCount(text); ok {
		return m, true
	}
	m, rest := scanDate(text)
	if m.hasDate {
		for _, order := range dateOrders {
			if _, ok := m.date(order); !ok {
				m.orders &^= order
			}
		}
		if m.orders == 0 {
			// 10.30.15 is no date, but it is a time.
			m, rest = moment{}, text
		}
	}
	m.badClock = rest != "" && !m.scanClock(rest)
	return m, m.hasDate || m.hasClock
}

// scanISO is the quick way for the forms that long series mostly have.
func scanISO(text string) (moment, bool) {
	if len(text) < len(time.DateTime) || text[4] != '-' {
		return moment{}, false
	}
	layout := time.DateTime
	if text[10] == 'T' {
		layout = time.RFC3339
	}
	t, err := time.ParseInLocation(layout, text, time.UTC)
	if err != nil {
		return moment{}, false
	}
	m := momentAt(t)
	if layout == time.RFC3339 {
		m.zone = t.Location()
	}
	_, ok := m.date(yearFirst)
	return m, ok && t.Year() >= 100
}

// momentAt returns what the clock and calendar show at t.
func momentAt(t time.Time) moment {
	year, month, day := t.Date()
	return moment{
		hasDate: true, numbers: [3]int{year, int(month), day}, orders: yearFirst, plain: true,
		hasClock: true, clock: t.Sub(time.Date(year, month, day, 0, 0, 0, 0, t.Location())),
	}
}

// scanCount reads a spreadsheet's days, or seconds or milliseconds since 1970.
func scanCount(text string) (moment, bool) {
	const firstSerial, lastSerial = 18264, 73050 // 1950 to 2099
	if strings.ContainsAny(text, "-/: ") {
		return moment{}, false
	}
	v, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	switch {
	case err != nil:
		return moment{}, false
	case serialDate.MatchString(text) && v >= firstSerial && v <= lastSerial:
		m := momentAt(grid.SerialTime(v).Round(time.Second))
		m.serial, m.hasClock = true, v != math.Trunc(v)
		return m, true
	case unixTime.MatchString(text):
		if v < 1e10 {
			v *= 1000
		}
		m := momentAt(time.UnixMilli(int64(math.Round(v))).UTC())
		m.zone = time.UTC
		// Twelve digits that start like a year are a date and a time without their separators.
		return m, m.numbers[0] >= 1990 && m.numbers[0] < 2100
	}
	return moment{}, false
}

// scanDate returns the date that text starts with, if any, and what follows it.
func scanDate(text string) (moment, string) {
	date := func(orders dateOrder, plain bool, a, b, c int) moment {
		return moment{hasDate: true, numbers: [3]int{a, b, c}, orders: orders, plain: plain}
	}
	if p := numericDate.FindStringSubmatch(text); p != nil {
		m := date(dayFirst|monthFirst, false, atoi(p[1]), atoi(p[3]), atoi(p[4]))
		switch {
		case len(p[1]) == 4 && len(p[4]) <= 2 && p[1][0] != '0':
			m.orders, m.plain, m.iso = yearFirst, true, strings.HasSuffix(p[0], "t")
		case len(p[1]) > 2 || len(p[4]) == 1 || len(p[4]) == 4 && p[4][0] == '0':
			m.orders = 0
		case len(p[1]) == 2 && len(p[4]) == 2:
			m.orders |= yearFirst
			m.seldomYearFirst = p[2] != "-"
		}
		return m, text[len(p[0])-len(p[5]):]
	}
	if p := dayAndName.FindStringSubmatch(text); p != nil && (len(p[1]) == 4 || len(p[3]) > 1) {
		order := dayFirst
		if len(p[1]) == 4 {
			order = yearFirst
		}
		return date(order, true, atoi(p[1]), months[key(p[2])], atoi(p[3])), text[len(p[0]):]
	}
	if p := nameAndDay.FindStringSubmatch(text); p != nil {
		return date(monthFirst, true, months[p[1]], atoi(p[2]), atoi(p[3])), text[len(p[0]):]
	}
	if p := compactDate.FindStringSubmatch(text); p != nil {
		rest := p[8]
		if p[4] != "" {
			rest = p[4] + ":" + p[5] + ":" + p[6] + p[7]
		}
		return date(yearFirst, true, atoi(p[1]), atoi(p[2]), atoi(p[3])), rest
	}
	return moment{}, text
}

// scanClock reads a time of day such as "14:05", "14.05.30", "2:05 PM" or "14:05:30.250+07:00".
func (m *moment) scanClock(text string) bool {
	p := timeOfDay.FindStringSubmatch(text)
	if p == nil {
		return false
	}
	hour := atoi(p[1])
	if p[5] != "" {
		if hour > 12 {
			return false
		}
		if hour %= 12; p[5] == "p" {
			hour += 12
		}
	}
	clock := time.Duration(hour*3600+atoi(p[2])*60+atoi(p[3]))*time.Second + time.Duration(atoi((p[4] + "000000000")[:9]))
	zone := parseZone(p[6])
	span := strings.HasPrefix(p[6], "-") && (!m.hasDate || p[3] == "" && !m.iso) // As in 10:00-11:30.
	if clock > 24*time.Hour || zone == nil && p[6] != "" || span {
		return false
	}
	m.hasClock, m.clock, m.zone = true, clock, zone
	return true
}

// zones lacks abbreviations such as CST and IST, which each stand for several.
var zones = map[string]*time.Location{
	"z": time.UTC, "utc": time.UTC, "gmt": time.UTC,
	"wib": time.FixedZone("WIB", 7*3600), "wita": time.FixedZone("WITA", 8*3600), "wit": time.FixedZone("WIT", 9*3600),
}

// parseZone returns the zone of "Z", "WIB", "+07:00" or "UTC+7", or nil.
func parseZone(text string) *time.Location {
	text = strings.ToLower(strings.Trim(text, "()[] "))
	if zone := zones[text]; zone != nil || text == "" {
		return zone
	}
	p := zoneOffset.FindStringSubmatch(text)
	if p == nil || atoi(p[2]) > 14 {
		return nil
	}
	return time.FixedZone("", atoi(p[1]+"1")*(atoi(p[2])*3600+atoi(p[3])*60))
}
