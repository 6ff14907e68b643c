package table

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"gridrel/model/dga"
	"gridrel/model/event"
)

// Sample is a row of a table of gas samples. Its Time is zero if the table gives none.
type Sample struct {
	// ID is the row's own, or else its place among the rows of data, from 1.
	ID          string
	Transformer string
	dga.Sample
}

// ReadSamples reads gas samples that are to be looked at one by one, and so need no times.
func ReadSamples(path string, o Options) (samples []Sample, warnings []string, err error) {
	f, err := open(path, o, sampleSchema)
	if err != nil {
		return nil, nil, err
	}
	return f.samples()
}

func (f *file) samples() (samples []Sample, warnings []string, err error) {
	results := gatherer{}
	warnings, err = f.readAll(func(r *record) {
		if r.isOtherResult() || r.isOtherPart() {
			return
		}
		id := r.text(colSampleID)
		s := Sample{ID: strings.Clone(cmp.Or(id, strconv.Itoa(f.rows))), Transformer: r.part.compartment}
		if !r.has(colTransformer) || r.cell(colTransformer).Text != "" {
			s.Transformer = r.transformer()
		}
		if at, _ := r.stamp(colTime, colDate); !at.day.IsZero() {
			s.Time, _ = r.when(at, colTime)
		}
		if r.stop != nil {
			// The dates are only labels here, so doubt about them need not hold up the gases.
			r.warnOnce("undated", "the date was left out: %s", strings.TrimPrefix(r.stop.Error(), r.place(r.Line)+": "))
			r.stop = nil
		}
		var inPPM bool
		s.Gases, inPPM = r.gases()
		s.Source = r.source()
		if r.analytes != nil {
			k := sampleKey{transformer: s.Transformer, id: id + "\n" + r.cell(colDate).Text + "\n" + r.cell(colTime).Text}
			if s.Gases.Empty() || results.gather(k, s.Gases, inPPM, len(samples), func(i int) *dga.Gases { return &samples[i].Gases }) {
				return
			}
			s.ID = strings.Clone(cmp.Or(id, strconv.Itoa(len(samples)+1)))
		}
		if !s.Gases.Empty() || len(r.causes) == 0 {
			samples = append(samples, s)
		}
	})
	if err == nil && len(samples) == 0 {
		err = errNothingRead(f.path, warnings)
	}
	if err != nil {
		return nil, nil, err
	}
	return samples, warnings, nil
}

// gases keeps what it can of a row with an error: one spoilt cell must not hide the acetylene beside it.
func (f *file) gases() ([]event.Event, error) {
	var events []event.Event
	seen, results := map[sampleKey]int{}, gatherer{}
	gasesAt := func(i int) *dga.Gases { return &events[i].Gases }
	err := f.each(func(r *record) {
		if r.isOtherResult() || r.isOtherPart() {
			return
		}
		at, _ := r.stamp(colTime, colDate)
		e := event.Event{Kind: event.Gas, DateOnly: !at.timed}
		var dated, inPPM bool
		if e.Time, dated = r.when(at, colTime); r.stop != nil {
			return
		}
		e.Asset = r.transformer()
		e.Gases, inPPM = r.gases()
		e.Source = r.source()
		k := sampleKey{transformer: e.Asset, unixNano: e.Time.UnixNano()}
		switch {
		case !dated || e.Asset == "":
		case e.Gases.Empty() && len(r.causes) == 0:
			r.warnOnce("no gas", "has no gas, and was skipped")
		case e.Gases.Empty() || !r.valid(&e):
		case r.analytes != nil && results.gather(sampleKey{e.Asset, r.text(colSampleID), k.unixNano}, e.Gases, inPPM, len(events), gasesAt):
		default:
			if i, ok := seen[k]; ok && disagree(&events[i].Gases, &e.Gases) {
				r.warnOnce("same time", "an earlier sample of %s has the same time and other values; both were kept", quote(e.Asset))
			}
			seen[k] = len(events)
			events = append(events, e)
		}
	})
	if err != nil {
		return nil, err
	}
	f.unifyAssets(events)
	return events, f.tables[0].checkSurvey(events)
}

// isOtherPart reports whether the row has nothing for this table's part. A monitor measures one part at a time.
func (r *record) isOtherPart() bool {
	if len(r.parts) == 0 || slices.ContainsFunc(gasColumns, func(c *column) bool { return r.cell(c).Text != "" }) {
		return false
	}
	r.rows--
	return true
}

func disagree(a, b *dga.Gases) bool {
	for g := range dga.TDCG {
		x, inA := a.PPM(g)
		if y, inB := b.PPM(g); inA && inB && x != y {
			return true
		}
	}
	return false
}

var belowDetection = wordSet("nd,not detected,none detected,non-detect,bdl,bld,lod,loq,below detection,ttd,tt,tidak terdeteksi,no detectado,no detectable,nao detectado")

// gases reads those of a row. For a table of results it also reports whether the one gas was given in ppm.
func (r *record) gases() (gases dga.Gases, inPPM bool) {
	if r.analytes != nil {
		return r.result()
	}
	for i, c := range gasColumns {
		r.readGas(c, dga.Gas(i), r.value(c), &gases)
	}
	return gases, true
}

func (r *record) readGas(c *column, g dga.Gas, text string, gases *dga.Gases) {
	if text == "" {
		return
	}
	if !isDigit(text[0]) && isBelowDetection(text) {
		gases.SetBelowDetection(g)
		return
	}
	if above := strings.TrimLeft(text, ">≥= "); above != text && text[0] != '=' && above != "" {
		r.warnOnce("above", "%s is above the range of the instrument, and was read as that bound", r.describeCell(c))
		text = above
	}
	if ppm, ok := r.parseNumber(c, text); ok {
		if err := dga.CheckPPM(g, ppm); err != nil {
			r.failCell(c, "is impossible: %v", err)
		} else {
			gases.Set(g, ppm)
		}
	}
}

func isBelowDetection(text string) bool {
	for _, sign := range []string{"<", "≤", "＜"} {
		if strings.HasPrefix(text, sign) {
			return true
		}
	}
	return text[0] != '#' && belowDetection[key(text)]
}

var sourceWords = keywords(map[dga.Source]string{
	dga.Lab:    "lab,laboratory,offline,manual,laboratorium,laboratorio",
	dga.Online: "online,monitor,online monitor,sensor,daring,en linea",
})

func (r *record) source() dga.Source {
	text := r.cell(colSource).Text
	source, ok := sourceWords[key(text)]
	if !ok && key(text) != "" {
		r.warnOnce("source", "%s is not lab or online, and was not used", r.describeCell(colSource))
	}
	return source
}
