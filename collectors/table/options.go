// Package table reads networks, feeder lists, outage logs, gas samples, maintenance records and tasks as people save them:
// CSV, TSV or xlsx, in several languages, encodings and styles of number and date.
//
// What a file leaves open is an error that names the option to settle it. What a reader skipped
// or assumed comes back as warnings, which the caller should show. Both name the file and the row.
package table

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"gridrel/collectors/internal/textfile"
	"gridrel/collectors/opendss"
	"gridrel/model/network"
)

// Options settle what a file does not say. The zero value detects everything.
type Options struct {
	// Sheet names a workbook's sheet, or is "*" for all that hold such a table. By default only one may.
	Sheet string `yaml:"sheet"`
	// Encoding is the code page of text with no byte-order mark, such as "windows-1251".
	Encoding string `yaml:"encoding"`
	// Delimiter is one character, or "tab".
	Delimiter string `yaml:"delimiter"`
	// Decimal is "point" or "comma".
	Decimal string `yaml:"decimal"`
	// DateOrder is "dmy", "mdy" or "ymd".
	DateOrder string `yaml:"date_order"`
	// Columns maps a column's name, with a unit if need be, to its heading in the file:
	// "length (m)" to "Jarak". An empty heading means that the file has no such column.
	Columns map[string]string `yaml:"columns"`
	// Words maps what a file's cells say to our words: "NA2XSY" to "cable", "Kubikel" to "breaker" or "P" to "planned".
	Words map[string]string `yaml:"words"`
	// ID is the feeder or transformer of a table with no such column.
	ID string `yaml:"id"`
	// Device is the device of an outage log with no such column.
	Device string `yaml:"device"`
	// LengthUnit is the unit of an OpenDSS model's lines that state none, such as "km".
	LengthUnit string `yaml:"length_unit"`
	// Without names the assumptions that an OpenDSS model is read without, as in opendss.Overrides.
	Without []string `yaml:"without"`
	// Strict makes an error of any unreadable row, and of a heading that looks misspelt.
	Strict bool `yaml:"strict"`
	// Lenient reads a history however many of its rows are unreadable. By default one in ten may be.
	Lenient bool `yaml:"lenient"`

	// Location is the zone of times that state none. Nil means UTC.
	Location *time.Location `yaml:"-"`
	// From and To bound the time for which an outage log is complete. They default to its first and last outage.
	From, To time.Time `yaml:"-"`
	// Networks, if set, have the feeders that an outage log is about. Its names get their spelling,
	// and a row with more customers than its feeder gets a warning.
	Networks []*network.Network `yaml:"-"`
	// Alias, if set, returns the present names of a feeder and a device that were renamed. Events keep the file's names.
	Alias func(feeder, device string) (string, string) `yaml:"-"`
	// AllFeeders says that an outage log is also complete for the feeders of Networks that it never names.
	AllFeeders bool `yaml:"-"`
	// Now, if set, makes a row unreadable if it is more than a day later, as the journal would refuse it.
	// Without it, a time in the future only gets a warning.
	Now time.Time `yaml:"-"`
	// Progress, if set, is called often while a file is read.
	Progress func(done, total int64) `yaml:"-"`
}

// allSheets as Options.Sheet reads every sheet that holds a table. No sheet can have this name.
const allSheets = "*"

// Validate reports every option that is wrong, by its key.
func (o Options) Validate() error {
	var errs []error
	if o.Encoding != "" {
		if _, err := textfile.Encoding(o.Encoding); err != nil {
			errs = append(errs, fmt.Errorf("encoding: %w", err))
		}
	}
	if o.Delimiter != "" && o.delimiter() == 0 {
		errs = append(errs, fmt.Errorf(`delimiter: %q is not one ASCII character, or "tab"`, o.Delimiter))
	}
	if o.Decimal != "" && o.decimal() == 0 {
		errs = append(errs, fmt.Errorf("decimal: %q is not point or comma", o.Decimal))
	}
	if o.DateOrder != "" && o.dateOrder() == 0 {
		errs = append(errs, fmt.Errorf("date_order: %q is not dmy, mdy or ymd", o.DateOrder))
	}
	if o.LengthUnit != "" {
		if err := opendss.CheckLengthUnit(o.LengthUnit); err != nil {
			errs = append(errs, fmt.Errorf("length_unit: %w", err))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(o.Columns)) {
		if !slices.ContainsFunc(schemas, func(s *schema) bool { return s.match(name).usable() }) {
			errs = append(errs, fmt.Errorf("columns: %q is not the name of a column, with a unit that suits it", name))
		}
	}
	for _, theirs := range slices.Sorted(maps.Keys(o.Words)) {
		if all := ourWords(); strings.TrimSpace(theirs) == "" || !slices.Contains(all, strings.ToLower(o.Words[theirs])) {
			errs = append(errs, fmt.Errorf("words: cannot map %q to %q; map a word to one of %s", theirs, o.Words[theirs], strings.Join(all, ", ")))
		}
	}
	if err := o.overrides().Validate(); err != nil {
		errs = append(errs, err)
	}
	if o.Strict && o.Lenient {
		errs = append(errs, errors.New("strict: cannot be combined with lenient"))
	}
	if !o.From.IsZero() && !o.To.IsZero() && !o.From.Before(o.To) {
		errs = append(errs, errors.New("from: must be before to"))
	}
	return errors.Join(errs...)
}

// overrides gives OpenDSS the words that name a class, which there are line codes.
func (o Options) overrides() *opendss.Overrides {
	classes := map[string]string{}
	for theirs, ours := range o.Words {
		if ours = strings.ToLower(ours); ours == overhead || ours == covered || ours == cable {
			classes[theirs] = ours
		}
	}
	return &opendss.Overrides{LineClasses: classes, Without: o.Without}
}

func (o Options) delimiter() byte {
	switch d := o.Delimiter; {
	case strings.EqualFold(d, "tab") || d == `\t`:
		return '\t'
	case len(d) == 1 && d[0] < 0x80 && !strings.Contains("\"\r\n", d):
		return d[0]
	}
	return 0
}

func (o Options) decimal() decimalMark {
	return map[string]decimalMark{"point": point, ".": point, "comma": comma, ",": comma}[strings.ToLower(o.Decimal)]
}

func (o Options) dateOrder() dateOrder {
	return map[string]dateOrder{"dmy": dayFirst, "mdy": monthFirst, "ymd": yearFirst}[strings.ToLower(o.DateOrder)]
}

func (o Options) location() *time.Location {
	if o.Location == nil {
		return time.UTC
	}
	return o.Location
}
