package table

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

const digits = "0123456789"

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// decimalMark is a set of the ways to write a fraction.
type decimalMark uint8

const (
	point decimalMark = 1 << iota
	comma
	eitherMark = point | comma
)

// numeral is the text of a number, read with each decimal mark.
type numeral struct {
	// marks are those with which it is a number.
	marks                decimalMark
	withPoint, withComma float64
	unit                 string
}

func (n numeral) ambiguous() bool { return n.marks == eitherMark && n.withPoint != n.withComma }

var typography = strings.NewReplacer("−", "-", "’", "'")

// scanNumber reads text such as "12", "1,234.5", "1 234,5", "2e-3" or "300 m".
func scanNumber(text string) numeral {
	if strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII }) {
		text = typography.Replace(norm.NFKC.String(text))
	}
	end := 0
	for end < len(text) && (isDigit(text[end]) || strings.IndexByte(".,' +-", text[end]) >= 0) {
		end++
	}
	mantissa := strings.TrimRight(text[:end], " ")
	if rest := text[end:]; len(rest) > 1 && rest[0]|0x20 == 'e' && strings.IndexByte("+-"+digits, rest[1]) >= 0 {
		end = len(text) - len(strings.TrimLeft(rest[2:], digits))
	}
	exponent := strings.TrimSpace(text[len(mantissa):end])
	n := numeral{unit: strings.TrimSpace(text[end:])}
	var ok bool
	if n.withPoint, ok = parseWithMark(mantissa, exponent, '.'); ok {
		n.marks |= point
	}
	if n.withComma = n.withPoint; ok && !strings.ContainsAny(mantissa, ".,") {
		n.marks |= comma
	} else if n.withComma, ok = parseWithMark(mantissa, exponent, ','); ok {
		n.marks |= comma
	}
	return n
}

func parseWithMark(mantissa, exponent string, mark byte) (float64, bool) {
	unsigned := strings.TrimLeft(mantissa, "+-")
	whole, fraction := unsigned, ""
	if i := strings.IndexByte(unsigned, mark); i >= 0 {
		whole, fraction = unsigned[:i], unsigned[i+1:]
	}
	if !allDigits(fraction) || !allDigits(whole) && (exponent != "" || !isGrouped(whole)) {
		return 0, false
	}
	if mark != '.' || !allDigits(whole) {
		mantissa = mantissa[:len(mantissa)-len(unsigned)] + strings.Map(onlyDigits, whole) + "." + fraction
	}
	v, err := strconv.ParseFloat(mantissa+exponent, 64)
	return v, err == nil
}

func onlyDigits(r rune) rune {
	if r < '0' || r > '9' {
		return -1
	}
	return r
}

func allDigits(s string) bool {
	for i := range len(s) {
		if !isDigit(s[i]) {
			return false
		}
	}
	return true
}

// isGrouped reports whether s has digits in thousands, as in 1,234,567, or in lakhs, as in 12,34,567.
func isGrouped(s string) bool {
	first := len(s) - len(strings.TrimLeft(s, digits))
	if first == 0 || first > 3 || s[0] == '0' || strings.IndexByte(".,' ", s[first]) < 0 {
		return false
	}
	for rest, more := s[first+1:], true; more; {
		var g string
		g, rest, more = strings.Cut(rest, s[first:first+1])
		lakh := len(g) == 2 && s[first] == ',' && more
		if !allDigits(g) || len(g) != 3 && !lakh {
			return false
		}
	}
	return true
}

// numberStyle is what a table's numbers show of its decimal mark.
type numberStyle struct {
	// examples has, for each mark, the first number that can only be read with it, and its row.
	examples [eitherMark]string
	surveyed bool
	// ambiguous counts the numbers, such as 1,234, that the survey passed.
	ambiguous int
	// relied describes the first such number that was read by examples.
	relied string
	// thousands says, for each column of counts that has needed it, whether 1.250 there is 1250.
	thousands map[*column]bool
	// warned means that the user has been told of a mix of marks.
	warned bool
}

func (s *numberStyle) shown() decimalMark {
	var marks decimalMark
	for _, m := range [...]decimalMark{point, comma} {
		if s.examples[m] != "" {
			marks |= m
		}
	}
	return marks
}

func (t *table) noteMark(n numeral, text string, line int) {
	if (n.marks == point || n.marks == comma) && t.numbers.examples[n.marks] == "" {
		t.numbers.examples[n.marks] = fmt.Sprintf("%s in %s", quote(text), t.position(line))
	}
}

// surveyNumbers looks through the table for a number that shows its decimal mark.
func (t *table) surveyNumbers() {
	t.numbers.surveyed = true
	for row := range t.data() {
		for _, b := range t.ordered {
			if cell := cellAt(row.Cells, b.index); b.column.content == numbers && !cell.Typed && strings.ContainsAny(cell.Text, ".,") {
				n := scanNumber(bareNumber(cell.Text, b.column))
				if t.noteMark(n, cell.Text, row.Line); n.ambiguous() {
					t.numbers.ambiguous++
				}
			}
		}
		if t.numbers.shown() != 0 {
			return
		}
	}
}

var currency = regexp.MustCompile(`^(?i:rp\.?|[a-z]{0,3}\p{Sc}|[a-z]{3})\s*|(?i:,-|\s*\p{Sc}|\s+[a-z]{3})$`)

// bareNumber removes a cost's currency, and the sign from a gas result such as "<0.5".
func bareNumber(text string, c *column) string {
	if c == colCost {
		return currency.ReplaceAllStringFunc(text, func(found string) string {
			if multipliers[key(found)] {
				return found
			}
			return ""
		})
	}
	return strings.TrimLeft(text, "<>≤≥= ")
}

// multipliers look like the code of a currency.
var multipliers = wordSet("mil,mio,mln,bln,jta,rbu")

// number returns a cell's value in its column's unit. It is not ok if the cell is blank or unreadable.
func (r *record) number(c *column) (float64, bool) {
	text := r.value(c)
	if c == colCost {
		text = bareNumber(text, c)
		if text == "" && r.value(c) != "" {
			text = r.value(c)
		}
	}
	return r.parseNumber(c, text)
}

func (r *record) parseNumber(c *column, text string) (float64, bool) {
	if text == "" {
		return 0, false
	}
	cell := r.cell(c)
	if cell.Merged {
		r.failCell(c, "is merged over several rows; give each row its own value")
		return 0, false
	}
	if strings.Contains(text, ":") && (c == colDuration || c == colRepair || c == colSwitching) {
		return r.hours(c, text)
	}
	n := scanNumber(text)
	factor, known := r.factor(c, n.unit)
	if n.marks == 0 || !known {
		r.failCell(c, "is not a number")
		return 0, false
	}
	if c == colDuration && n.unit == "" && r.bound[c].unit == "" {
		r.stop = fmt.Errorf("%s: %s has no unit; give it with --column 'duration (min)=%s', or h or s", r.place(r.Line), r.describeCell(c), r.bound[c].heading)
		return 0, false
	}
	v := n.withPoint
	if !cell.Typed {
		switch r.mark(c, n) {
		case comma:
			v = n.withComma
		case 0:
			return 0, false
		}
	}
	if factor != 1 {
		// 300 m is 0.3 km exactly, as the clean file would have it.
		v, _ = strconv.ParseFloat(strconv.FormatFloat(v*factor, 'e', 14, 64), 64)
	}
	if math.IsInf(v, 0) {
		r.failCell(c, "is too large")
		return 0, false
	}
	return v + 0, true // Adding zero turns -0 into 0.
}

// factor converts from the unit typed beside a number, or else from that of its heading.
func (r *record) factor(c *column, typed string) (float64, bool) {
	if typed != "" {
		return c.units.factor(typed)
	}
	b := r.bound[c]
	if b.factor == 0 {
		if b.factor, _ = c.units.factor(b.unit); b.factor == 0 {
			b.factor = 1
		}
	}
	return b.factor, true
}

// unit returns the one typed beside a cell's number, or else that of its heading.
func (r *record) unit(c *column) string {
	if text := r.cell(c).Text; text != "" && !isDigit(text[len(text)-1]) {
		return cmp.Or(scanNumber(text).unit, r.bound[c].unit)
	}
	return r.bound[c].unit
}

// mark returns the decimal mark to read a number with, or 0 if there is none.
func (r *record) mark(c *column, n numeral) decimalMark {
	if n.marks == eitherMark && !n.ambiguous() {
		return point
	}
	if r.givenMark != 0 {
		if n.marks&r.givenMark == 0 {
			r.failCell(c, "is not a number with --decimal %s", r.options.Decimal)
		}
		return n.marks & r.givenMark
	}
	if n.ambiguous() && (c == colCustomers || c == colAffected) && r.countsInThousands(c) {
		if n.withPoint > n.withComma {
			return point
		}
		if r.sheet.Delimiter == ',' {
			r.warnOnce("thousands", "%s was read as %v, as customers are whole", r.describeCell(c), n.withComma)
		}
		return comma
	}
	if n.ambiguous() {
		return r.settleMark(c, n)
	}
	style := &r.numbers
	if r.noteMark(n, r.cell(c).Text, r.Line); style.shown() == eitherMark && !style.warned {
		style.warned = true
		r.warnf("%s: decimal points and commas are mixed, as in %s and %s; each was read as a decimal mark", r.name(), style.examples[point], style.examples[comma])
		if style.relied != "" {
			r.stopAmbiguous(style.relied)
		}
	}
	return n.marks
}

// countsInThousands reports whether a column of counts writes 1250 as 1.250 or 1,250. It does if none of its numbers
// plainly has decimals, unless all end in .000 with the decimal mark that goes with the delimiter.
func (t *table) countsInThousands(c *column) bool {
	grouped, known := t.numbers.thousands[c]
	if known {
		return grouped
	}
	usualSeparator := map[byte]string{',': ",", ';': "."}[t.sheet.Delimiter]
	for row := range t.data() {
		cell := cellAt(row.Cells, t.bound[c].index)
		n := scanNumber(cell.Text)
		if n.marks == point && strings.Contains(cell.Text, ".") || n.marks == comma && strings.Contains(cell.Text, ",") {
			grouped = false
			break
		}
		smaller := min(math.Abs(n.withPoint), math.Abs(n.withComma))
		grouped = grouped || n.marks != 0 && !cell.Typed && (!n.ambiguous() || smaller != math.Trunc(smaller) || strings.ContainsAny(cell.Text, usualSeparator))
	}
	if t.numbers.thousands == nil {
		t.numbers.thousands = map[*column]bool{}
	}
	t.numbers.thousands[c] = grouped
	return grouped
}

// settleMark decides a number such as 1,234 by the table's other numbers.
func (r *record) settleMark(c *column, n numeral) decimalMark {
	style := &r.numbers
	if style.shown() == 0 && !style.surveyed {
		r.surveyNumbers()
	}
	describe := func() string {
		return fmt.Sprintf("%s: %s is ambiguous: it is %v with a decimal point and %v with a decimal comma", r.place(r.Line), r.describeCell(c), n.withPoint, n.withComma)
	}
	switch shown := style.shown(); {
	case shown == point || shown == comma:
		if style.relied == "" {
			style.relied = describe()
		}
		return shown
	case shown == 0 && r.sheet.Delimiter == ',' && strings.Contains(r.cell(c).Text, ".") && c != colCustomers && c != colAffected:
		// Where the comma is the decimal mark, spreadsheets separate cells with semicolons.
		if style.ambiguous > 1 && r.schema.series {
			r.warnOnce("point", "%s was read as %v; if the point separates thousands, give --decimal comma", r.describeCell(c), n.withPoint)
		}
		return point
	}
	r.stopAmbiguous(describe())
	return 0
}

func (r *record) stopAmbiguous(number string) {
	why := "no other number shows which"
	if style := &r.numbers; style.shown() == eitherMark {
		why = fmt.Sprintf("the table has both %s and %s", style.examples[point], style.examples[comma])
	}
	r.stop = fmt.Errorf("%s, and %s; give --decimal point or --decimal comma", number, why)
}

var period = regexp.MustCompile(`^(\d{1,5}):([0-5]\d)(?::([0-5]\d))?$`)

// hours reads a length of time such as 1:30 or 01:30:00.
func (r *record) hours(c *column, text string) (float64, bool) {
	parts := period.FindStringSubmatch(text)
	// Under a heading in minutes, 1:30 may be a minute and a half.
	if factor, _ := r.factor(c, ""); parts == nil || parts[3] == "" && factor != 1 {
		r.failCell(c, "is not a number, or hours:minutes:seconds")
		return 0, false
	}
	return float64(atoi(parts[1])*3600+atoi(parts[2])*60+atoi(parts[3])) / 3600, true
}

// atoi reads digits that a pattern has matched. None are 0.
func atoi(s string) int {
	n, _ := strconv.Atoi(s)
	return n
}

// count returns a whole number of things.
func (r *record) count(c *column) (int, bool) {
	v, ok := r.number(c)
	if ok && (v != math.Trunc(v) || math.Abs(v) > math.MaxInt32) {
		r.failCell(c, "is not a whole number up to %d", math.MaxInt32)
		return 0, false
	}
	return int(v), ok
}
