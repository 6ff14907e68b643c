package render

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

func sample() Table {
	t := Table{Name: "feeders", Title: "Feeders", Columns: []string{"Feeder", "SAIFI", "Due"}}
	due := time.Date(2024, 1, 31, 23, 30, 0, 0, time.FixedZone("", 7*3600))
	t.Add(Text("=1+1"), Number(0.1+0.2345, 2), Date(due))
	t.Add(Text("東京"), Number(math.NaN(), 2), Time(due))
	t.Add(Text("a\x1b[0m\n"), Number(-0.001, 2), Date(time.Time{}))
	return t
}

func TestText(t *testing.T) {
	short := Table{Name: "counts", Columns: []string{"N"}, TextRows: 1}
	short.Add(Int(10))
	short.Add(Int(2))
	var b strings.Builder
	if err := (Report{Tables: []Table{sample(), short}, Notes: []string{"A note.\u202e"}}).WriteText(&b); err != nil {
		t.Fatal(err)
	}
	want := `Feeders
Feeder      SAIFI  Due
=1+1         0.33  2024-01-31
東京            -  2024-01-31 23:30:00
a\x1b[0m\n   0.00  -

 N
10
... and 1 more; --table counts shows them all

A note.\u202e
`
	if diff := cmp.Diff(want, b.String()); diff != "" {
		t.Error(diff)
	}
}

func TestCSVKeepsPrecisionAndDisarmsFormulas(t *testing.T) {
	table := sample()
	table.Add(Text(" @x"), Optional(nil, 0), Text("-y"))
	var b strings.Builder
	if err := table.WriteCSV(&b); err != nil {
		t.Fatal(err)
	}
	want := "Feeder,SAIFI,Due\n'=1+1,0.3345,2024-01-31\n東京,,2024-01-31 23:30:00\n\"a\x1b[0m\n\",-0.001,\n' @x,,'-y\n"
	if diff := cmp.Diff(want, b.String()); diff != "" {
		t.Error(diff)
	}
}

func TestProgress(t *testing.T) {
	for terminal, want := range map[bool]string{false: "job: 20%\n", true: "\rjob: 20%\rjob: 7  \r        \r"} {
		var b strings.Builder
		p := NewProgress(&b, "job")
		now := time.Now()
		p.terminal, p.next, p.now = terminal, now.Add(progressDelay), func() time.Time { return now }
		p.Update(1, 10)
		now = now.Add(progressDelay)
		p.Update(2, 10)
		now = now.Add(terminalPeriod)
		p.Update(7, 0)
		p.Done()
		if b.String() != want {
			t.Errorf("terminal %v: %q, want %q", terminal, b.String(), want)
		}
	}
}
