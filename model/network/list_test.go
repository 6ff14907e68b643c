package network_test

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"gridrel/model/network"
)

// listRows reads "feeder device parent customers" with _ for a blank.
func listRows(lines ...string) []network.ListRow {
	var out []network.ListRow
	for i, line := range lines {
		cells := strings.Split(strings.ReplaceAll(line, "_", ""), " ")
		r := network.ListRow{Line: i + 2, Feeder: cells[0], Device: cells[1], Parent: cells[2]}
		if n, err := strconv.Atoi(cells[3]); err == nil {
			r.Customers = &n
		}
		out = append(out, r)
	}
	return out
}

func TestFeederListGivesEachDeviceItsCustomers(t *testing.T) {
	table := listRows("Merak Bukit Desa 100", "Merak _ _ 1000", "Merak Desa Merak 400", "Nuri _ _ 3000", "Nuri Nuri _ 3000")
	since := time.Date(2024, 5, 1, 0, 0, 0, 0, time.UTC)
	table[1].Area, table[1].LengthKM, table[1].LoadKW, table[1].Since = "Utara", new(12.5), new(500.0), since
	whole, err := network.BuildList(table, network.Options{})
	if err != nil {
		t.Fatal(err)
	}
	part, err := whole.Subset(func(f *network.Feeder) bool { return f.ID == "Merak" })
	if err != nil || len(part.Feeders) != 1 {
		t.Fatal(part, err)
	}
	unadjusted := []network.Adjustment{network.Unadjusted(), network.Unadjusted(), network.Unadjusted()}
	for _, n := range []*network.Network{whole, part, whole.Learn(map[string][]network.Adjustment{"Merak": unadjusted})} {
		f := n.Feeder("Merak")
		if !n.Listed() || f.Area != "Utara" || f.LengthKM != 12.5 || f.LoadKW != 500 || f.Customers != 1000 || !f.Since.Equal(since) {
			t.Errorf("got %+v", f)
		}
		for id, want := range map[string]int{"Merak": 1000, "Desa": 400, "Bukit": 100} {
			i, _ := f.Find(id)
			if e := f.Elements[i]; f.Zones[e.Zone].Customers != want || !e.Monitored || e.Faults() != 0 {
				t.Errorf("%s has %d customers, want %d: %+v", id, f.Zones[e.Zone].Customers, want, e)
			}
		}
	}
	if i, _ := whole.Feeder("Nuri").Find("Nuri"); i == 0 {
		t.Error("the source hides a device that is named after its feeder")
	}
}

func TestFeederListErrorsNameTheRow(t *testing.T) {
	for want, table := range map[string][]network.ListRow{
		`row 2: feeder is blank`:                             listRows("_ _ _ 5"),
		`row 2: "F": customers is blank`:                     listRows("F _ _ _"),
		`row 2: "F": customers is negative`:                  listRows("F _ _ -1"),
		`row 3: "F": the feeder is already in row 2`:         listRows("F _ _ 5", "F _ _ 6"),
		`row 4: "R": feeder "F" already has this device`:     listRows("F _ _ 5", "F R _ 1", "F R _ 1"),
		`row 2: "R": feeder "F" has no row of its own`:       listRows("F R _ 1"),
		`row 3: "R": the parent "Q" is not a listed device`:  listRows("F _ _ 5", "F R Q 1"),
		`row 3: "R": its parents lead back to itself`:        listRows("F _ _ 5", "F R Q 1", "F Q R 1"),
		`row 2: "F": it has 5 customers, but the devices`:    listRows("F _ _ 5", "F R _ 3", "F Q _ 3"),
		`row 2: "F": the row has a parent, but no device`:    listRows("F _ R 5"),
		`row 3: "R": it has 2 customers, but the devices di`: listRows("F _ _ 5", "F R _ 2", "F Q R 3"),
	} {
		_, err := network.BuildList(table, network.Options{File: "l.csv"})
		if err == nil || !strings.HasPrefix(err.Error(), "l.csv: "+want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
