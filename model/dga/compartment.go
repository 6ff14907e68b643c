package dga

import "regexp"

var tapChangerName = regexp.MustCompile(`(?i)(^|[^\pL])(o?ltc|tap[ _-]?(changer|selector)|diverter)([ _-]\pL|[ _-]?\d)?[)\]]?$`)

// IsTapChanger reports whether a unit's name ends in LTC, OLTC, "tap changer", "tap selector" or "diverter", and
// perhaps a phase: "T1 LTC", "T1 (tap changer B)". Switching makes acetylene there, so a main tank's limits do not apply.
func IsTapChanger(unit string) bool { return tapChangerName.MatchString(unit) }
