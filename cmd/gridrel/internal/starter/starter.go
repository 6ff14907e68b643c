// Package starter makes the first files of a new installation: settings, and made-up tables to try them on.
package starter

import (
	_ "embed" // For the settings.
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"text/template"
	"time"

	"go.yaml.in/yaml/v3"

	"gridrel/collectors/table"
)

// The names of the files.
const (
	SettingsFile = "config.yaml"
	FeedersFile  = "feeders.csv"
	OutagesFile  = "outages.csv"
	GasesFile    = "gases.csv"
)

// Settings are what the first settings file says.
type Settings struct {
	Timezone string
	// Feeders and Catalogue are paths as the settings file sees them. Catalogue may be empty.
	Feeders, Catalogue string
	// Reading is how to read Feeders.
	Reading table.Options
}

//go:embed config.yaml.tmpl
var settingsTemplate string

// YAML returns the settings file.
func (s Settings) YAML() (string, error) {
	entry := map[string]any{"file": s.Feeders}
	for field, value := range reflect.ValueOf(s.Reading).Fields() {
		isEmpty := value.IsZero() || value.Kind() == reflect.Map && value.Len() == 0
		if key := field.Tag.Get("yaml"); key != "-" && !isEmpty {
			entry[key] = value.Interface()
		}
	}
	files := struct {
		Networks  []any  `yaml:"networks"`
		Catalogue string `yaml:"catalogue,omitempty"`
	}{[]any{entry}, s.Catalogue}
	if len(entry) == 1 {
		files.Networks[0] = s.Feeders
	}
	var text, b strings.Builder
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	if err := errors.Join(encoder.Encode(files), encoder.Close()); err != nil {
		return "", err
	}
	// In the settings, ${NAME} would read the environment.
	values := map[string]string{"Timezone": s.Timezone, "Files": strings.ReplaceAll(text.String(), "${", "$${")}
	err := template.Must(template.New("").Parse(settingsTemplate)).Execute(&b, values)
	return b.String(), err
}

var feeders = []struct {
	id, area       string
	customers      int
	lengthKM       float64
	outagesPerYear float64
}{
	{"Harbour", "Coast", 5200, 14, 2},
	{"Lighthouse", "Coast", 1900, 38, 6},
	{"Market", "Coast", 7400, 9, 1},
	{"Orchard", "Hills", 2600, 47, 5},
	{"Quarry", "Hills", 1300, 82, 13},
}

// Feeders returns a made-up feeder list.
func Feeders() string {
	text := "feeder,area,customers,length_km\n"
	for _, f := range feeders {
		text += fmt.Sprintf("%s,%s,%d,%g\n", f.id, f.area, f.customers, f.lengthKM)
	}
	return text
}

// Outages returns a made-up log of the three years that end two days before today.
func Outages(today time.Time) string {
	const layout = "2006-01-02 15:04"
	causes := []string{"Tree", "Lightning", "Animal", "Equipment", "Unknown"}
	random := rand.New(rand.NewPCG(1, 2))
	year, month, day := today.Date()
	var b strings.Builder
	b.WriteString("feeder,start,end,customers,planned,cause\n")
	for daysAgo := 3 * 365; daysAgo >= 2; daysAgo-- {
		for _, f := range feeders {
			// The last day has an outage, so that the log reaches the present.
			if random.Float64() >= f.outagesPerYear/365 && (daysAgo > 2 || f != feeders[1]) {
				continue
			}
			// The hours in which clocks change are left out, so that the times are valid in any zone.
			start := time.Date(year, month, day-daysAgo, 5, random.IntN(13*60), 0, 0, time.UTC)
			end := start.Add(time.Duration(20+random.IntN(240)) * time.Minute)
			customers := math.Ceil(float64(f.customers) * (0.05 + 0.6*random.Float64()))
			kind := "no," + causes[random.IntN(len(causes))]
			if random.IntN(10) == 0 {
				kind = "yes,Maintenance"
			}
			fmt.Fprintf(&b, "%s,%s,%s,%.0f,%s\n", f.id, start.Format(layout), end.Format(layout), customers, kind)
		}
	}
	return b.String()
}

// Gases returns made-up half-yearly samples of a sound transformer, and of one that has begun to overheat.
func Gases(today time.Time) string {
	text := "transformer,time,h2,ch4,c2h2,c2h4,c2h6,co,co2\n"
	overheating := []int{0, 0, 1, 2, 8, 70}
	for i, rise := range overheating {
		day := today.AddDate(0, -6*(len(overheating)-1-i), -10).Format(time.DateOnly)
		text += fmt.Sprintf("Coast T1,%s,%d,%d,0,3,5,%d,%d\n", day, 12+i%2, 6+i/2, 180+6*i, 1700+40*i)
		text += fmt.Sprintf("Hills T1,%s,%d,%d,0,%d,%d,%d,%d\n", day, 20+rise/2, 18+rise, 9+rise, 11+rise/3, 240+8*i, 2100+50*i)
	}
	return text
}
