package dga_test

import (
	"fmt"
	"log"

	"gridrel/model/dga"
)

func ExampleDiagnose() {
	var oil dga.Gases
	for gas, ppm := range map[dga.Gas]float64{dga.H2: 520, dga.CH4: 220, dga.C2H2: 190, dga.C2H4: 240, dga.C2H6: 29} {
		oil.Set(gas, ppm)
	}
	limits, err := dga.IEEE2008.Limits()
	if err != nil {
		log.Fatal(err)
	}
	grades := limits.Grade(oil)
	fault := dga.Diagnose(oil, grades).Likely
	fmt.Printf("condition %d: %s, %s\n", grades.Worst(), fault, fault.Text())
	// Output: condition 4: D2, high-energy discharge
}
