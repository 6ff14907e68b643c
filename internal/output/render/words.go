package render

import "strconv"

// Plural counts a noun that takes an s: "1 day", "2 days".
func Plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}
