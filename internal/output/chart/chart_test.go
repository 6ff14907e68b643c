package chart

import (
	"encoding/xml"
	"errors"
	"html/template"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestNumber(t *testing.T) {
	for value, want := range map[float64]string{
		0: "0", 2.4: "2.4", 2.4849: "2.48", 100: "100", 999.6: "1,000", -1234567.8: "-1,234,568",
		0.012345: "0.0123", 0.00001234: "1.23e-05", math.Inf(1): "–",
	} {
		if got := Number(value); got != want {
			t.Errorf("Number(%v) = %q, want %q", value, got, want)
		}
	}
	if got := Fixed(-0.001, 2); got != "0.00" {
		t.Errorf("Fixed(-0.001, 2) = %q, want no sign", got)
	}
}

func TestTicks(t *testing.T) {
	jakarta := time.FixedZone("WIB", 7*3600)
	dates := func(from string, days int) scale {
		start, _ := time.ParseInLocation(time.DateOnly, from, jakarta)
		return scale{Axis{Zone: jakarta}, Time(start), Time(start.AddDate(0, 0, days))}
	}
	for want, s := range map[string]scale{
		"0.0|0.5|1.0|1.5|2.0|2.5":               {Axis{}, 0, 2.6},
		"0|1|2":                                 {Axis{Whole: true}, -0.5, 2.5},
		"0%|20%|40%|60%|80%|100%":               {Axis{Percent: true}, 0, 1},
		"-1,000|0|1,000|2,000|3,000":            {Axis{}, -1200, 3100},
		"30 Dec|31 Dec|1 Jan|2 Jan":             dates("2023-12-30", 3),
		"Jan 2024|Mar|May|Jul|Sep|Nov|Jan 2025": dates("2024-01-01", 366),
		"Jan 2024|Jul 2024|Jan 2025|Jul 2025":   dates("2024-01-01", 700),
		"2012|2014|2016|2018|2020":              dates("2011-06-01", 3650),
	} {
		var labels []string
		for _, tick := range s.ticks(7) {
			labels = append(labels, tick.label)
		}
		if got := strings.Join(labels, "|"); got != want {
			t.Errorf("ticks = %s, want %s", got, want)
		}
	}
}

func TestLinePlacesValuesAndBreaksAtUnknownOnes(t *testing.T) {
	got := string(Line{
		Y:      Axis{Max: 10},
		Series: []Series{{Step: true, Points: []Point{{0, 0}, {1, 5}, {2, math.NaN()}, {4, 10}}}},
		Levels: []Rule{{At: 2.5, Label: "near"}, {At: 50, Label: "far", Optional: true}},
	}.HTML())
	for _, want := range []string{`d="M0.00 100.00h0H25.00V50.00M100.00 0.00h0"`, `y="75.00%" dy="-5">near<`} {
		if !strings.Contains(got, want) {
			t.Errorf("chart lacks %s:\n%s", want, got)
		}
	}
	if strings.Contains(got, "far") {
		t.Error("a rule beyond the axis was drawn")
	}
}

func TestThinningKeepsPeaksAndBreaks(t *testing.T) {
	points := make([]Point, 100_000)
	for i := range points {
		points[i] = Point{float64(i), 10 + math.Sin(float64(i))}
	}
	points[31_337].Y, points[50_001].Y, points[70_001].Y = 900, 0, math.NaN()
	kept := thin(points, scale{high: float64(len(points))})
	if len(kept) > 4*maxColumns+8 {
		t.Errorf("kept %d points", len(kept))
	}
	for _, i := range []int{0, 31_337, 50_001, 70_001, 99_999} {
		if !slices.ContainsFunc(kept, func(p Point) bool { return p.X == float64(i) }) {
			t.Errorf("point %d was dropped", i)
		}
	}
}

func TestAnyValuesAndTextGiveSoundMarkup(t *testing.T) {
	const text = `"><script>&`
	value := rapid.OneOf(rapid.Float64Range(-1e9, 1e9), rapid.SampledFrom([]float64{0, 1, math.NaN(), math.Inf(1)}))
	rapid.Check(t, func(t *rapid.T) {
		var points []Point
		var bins []Bin
		var bars []Bar
		for range rapid.IntRange(0, 4).Draw(t, "count") {
			x, y := value.Draw(t, "x"), value.Draw(t, "y")
			points, bins = append(points, Point{x, y}), append(bins, Bin{From: x, To: x + 1, Share: y})
			bars = append(bars, Bar{Label: text, Values: []float64{x, y}, Note: text})
		}
		rules := []Rule{{At: value.Draw(t, "rule"), Label: text}}
		x := Axis{Label: text, Zone: rapid.SampledFrom([]*time.Location{nil, time.UTC}).Draw(t, "zone")}
		checkMarkup(t, Section(text, Grid(
			Line{Title: text, X: x, Series: []Series{{Name: text, Points: points, Dots: true}}, Bands: []Band{{Low: points}}, Levels: rules, Marks: rules}.HTML(),
			Columns{Title: text, Labels: []string{text, text}, Series: []ColumnSeries{{Name: text, Values: []float64{value.Draw(t, "column"), 1, 2}}}}.HTML(),
			Histogram{Title: text, X: x, Bins: bins, Marks: rules}.HTML(),
			Bars{Title: text, Names: []string{text, text}, Rows: bars, Limit: &rules[0]}.HTML(),
			Stats(Stat{text, text, text, text}), Table([]string{text}, [][]string{{text}}), Notes(text), Paragraph(text),
		)))
	})
}

func checkMarkup(t *rapid.T, markup template.HTML) {
	for _, flaw := range []string{"<script", "NaN", "Inf", "%!", `width="-`, `height="-`} {
		if strings.Contains(string(markup), flaw) {
			t.Fatalf("markup holds %s:\n%s", flaw, markup)
		}
	}
	for decoder := xml.NewDecoder(strings.NewReader(string(markup))); ; {
		if _, err := decoder.Token(); errors.Is(err, io.EOF) {
			return
		} else if err != nil {
			t.Fatalf("%v:\n%s", err, markup)
		}
	}
}

func TestReportIsOneFile(t *testing.T) {
	var page strings.Builder
	table := Table([]string{"id", "rate", "type"}, [][]string{{"1", "1,200.5 h", "line"}, {"2", "–", "3"}})
	if err := (Report{Title: "<b>x</b>", Blocks: []template.HTML{table}}).Write(&page); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"<h1>&lt;b&gt;x&lt;/b&gt;</h1>", CSS, `<td class="text">2</td><td class="num">–</td><td class="text">3</td>`} {
		if !strings.Contains(page.String(), want) {
			t.Errorf("page lacks %.60s", want)
		}
	}
}
