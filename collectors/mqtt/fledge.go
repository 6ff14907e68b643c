package mqtt

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"gridrel/collectors/internal/point"
)

// readFledge reads a FledgePOWER reading: an IEC 104 data object, named "<station>.<object>",
// or a pivot object, named by its identifier. A command gives a reading with no Tag and no error.
func readFledge(item gjson.Result, arrival time.Time) (point.Reading, error) {
	// North plugins wrap the body in a reading, beside the asset's name.
	for _, body := range []gjson.Result{item, item.Get("readings"), item.Get("reading")} {
		if object := body.Get("data_object"); object.IsObject() {
			return readDataObject(object, arrival)
		}
		if pivot := body.Get("PIVOT"); pivot.IsObject() {
			return readPivot(pivot, arrival)
		}
	}
	return point.Reading{}, errors.New("an item has neither data_object nor PIVOT")
}

// interrogated reports whether a cause of transmission is a background scan, a read or an interrogation.
func interrogated(cause int64) bool { return cause == 2 || cause == 5 || (cause >= 20 && cause <= 36) }

// anySet reports whether any of the flags is present and not plainly false.
func anySet(object gjson.Result, paths ...string) bool {
	for _, path := range paths {
		if set, err := flag(path, object.Get(path)); set || err != nil {
			return true
		}
	}
	return false
}

func readDataObject(object gjson.Result, arrival time.Time) (r point.Reading, err error) {
	switch asdu := object.Get("do_type").Str; {
	case asdu == "":
		return r, errors.New("a data_object has no do_type")
	case strings.HasPrefix(asdu, "M_SP"):
		r.Width = point.Single
	case strings.HasPrefix(asdu, "M_DP"):
		r.Width = point.Double
	case !strings.HasPrefix(asdu, "M_"):
		return r, nil
	}
	station, address := scalar(object.Get("do_ca")), scalar(object.Get("do_ioa"))
	if station == "" || address == "" {
		return r, errors.New("a data_object has no do_ca or no do_ioa")
	}
	value := object.Get("do_value")
	r.Tag, r.Value, r.Null = station+"."+address, scalar(value), value.Type == gjson.Null
	r.Standing = interrogated(object.Get("do_cot").Int())
	switch {
	case anySet(object, "do_test"):
		r.Quality = point.Test
	case anySet(object, "do_quality_iv", "do_quality_nt", "do_quality_sb", "do_quality_bl", "do_quality_ov"):
		r.Quality = point.Bad
	}
	if stamp := object.Get("do_ts"); stamp.Type != gjson.Null && !anySet(object, "do_ts_iv") {
		r.Time, err = point.Clock{Format: "ms"}.Read(scalar(stamp), arrival)
	}
	return r, err
}

func readPivot(pivot gjson.Result, arrival time.Time) (r point.Reading, err error) {
	group := pivot.Get("GTIS")
	if !group.Exists() {
		if group = pivot.Get("GTIM"); !group.Exists() {
			return r, nil
		}
	}
	if r.Tag = scalar(group.Get("Identifier")); r.Tag == "" {
		return r, errors.New("a pivot object has no Identifier")
	}
	var data gjson.Result
	if data = group.Get("DpsTyp"); data.Exists() {
		r.Width = point.Double
	} else if data = group.Get("SpsTyp"); data.Exists() {
		r.Width = point.Single
	} else if data = group.Get("MvTyp"); !data.Exists() {
		return r, errors.New("it has no DpsTyp, SpsTyp or MvTyp")
	}
	r.Value = cmp.Or(scalar(data.Get("stVal")), scalar(data.Get("mag.f")), scalar(data.Get("mag.i")))
	r.Null = r.Value == ""
	r.Standing = interrogated(group.Get("Cause.stVal").Int())
	switch {
	case anySet(data, "q.test"):
		r.Quality = point.Test
	case cmp.Or(scalar(data.Get("q.Validity")), "good") != "good", data.Get("q.Source").Str == "substituted", anySet(data, "q.operatorBlocked"):
		r.Quality = point.Bad
	}
	seconds := data.Get("t.SecondSinceEpoch")
	if seconds.Type == gjson.Null || group.Get("TmValidity.stVal").Str == "invalid" || group.Get("TmValidity").Str == "invalid" {
		return r, nil
	}
	const ticksPerSecond = 1 << 24
	ticks := data.Get("t.FractionOfSecond").Int()
	if ticks < 0 || ticks >= ticksPerSecond {
		return r, fmt.Errorf("its FractionOfSecond %d is not below 2^24", ticks)
	}
	if r.Time, err = (point.Clock{Format: "s"}).Read(scalar(seconds), arrival); err != nil {
		return r, err
	}
	// The protocol below counts milliseconds, and the ticks fall just short of them.
	r.Time = r.Time.Add((time.Duration(ticks) * time.Second / ticksPerSecond).Round(time.Microsecond))
	return r, nil
}
