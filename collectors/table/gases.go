package table

import (
	"cmp"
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
	warnings, err = f.readAll(func(r *record) {
		s := Sample{ID: strings.Clone(cmp.Or(r.text(colSampleID), strconv.Itoa(f.rows)))}
		if !r.has(colTransformer) || r.cell(colTransformer).Text != "" {
			s.Transformer = intern(r.asset(colTransformer))
		}
		if at, _ := r.stamp(colTime, colDate); !at.day.IsZero() {
			s.Time, _ = r.when(at, colTime)
		}
		if r.stop != nil {
			// The dates are only labels here, so doubt about them need not hold up the gases.
			r.warnOnce("undated", "the date was left out: %s", strings.TrimPrefix(r.stop.Error(), r.place(r.Line)+": "))
			r.stop = nil
		}
		if s.Gases, s.Source = r.gases(), r.source(); !s.Gases.Empty() || len(r.causes) == 0 {
			samples = append(samples, s)
		}
	})
	if err != nil {
		return nil, nil, err
	}
	return samples, warnings, nil
}

// gases keeps what it can of a row with a fault: one spoilt cell must not hide the acetylene beside it.
func (f *file) gases() ([]event.Event, error) {
	var events []event.Event
	type instant struct {
		transformer string
		unixNano    int64
	}
	seen := map[instant]int{}
	err := f.each(func(r *record) {
		at, _ := r.stamp(colTime, colDate)
		e := event.Event{Kind: event.Gas, DateOnly: !at.timed}
		var dated bool
		if e.Time, dated = r.when(at, colTime); r.stop != nil {
			return
		}
		e.Asset, e.Gases, e.Source = intern(r.asset(colTransformer)), r.gases(), r.source()
		switch {
		case !dated || e.Asset == "":
		case e.Gases.Empty() && len(r.causes) == 0:
			r.warnOnce("no gas", "has no gas, and was skipped")
		case !e.Gases.Empty() && r.valid(&e):
			k := instant{e.Asset, e.Time.UnixNano()}
			if i, ok := seen[k]; ok && disagree(&events[i].Gases, &e.Gases) {
				r.warnOnce("same time", "an earlier sample of %s has the same time and other values; both were kept", quote(e.Asset))
			}
			seen[k] = len(events)
			events = append(events, e)
		}
	})
	f.unifyAssets(events)
	return events, err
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

var belowDetection = wordSet("nd,not detected,none detected,non-detect,bdl,bld,lod,loq,below detection,ttd,tt,tidak terdeteksi,no detectado,no detectable")

func (r *record) gases() dga.Gases {
	var gases dga.Gases
	for i, c := range gasColumns {
		text, g := r.value(c), dga.Gas(i)
		if text == "" {
			continue
		}
		if !isDigit(text[0]) && isBelowDetection(text) {
			gases.SetBelowDetection(g)
			continue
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
	return gases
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
