package gis

import (
	"fmt"
	"slices"
	"strings"
)

// maxWarnings bounds the warnings of one sort. More than this usually have one cause, in the mapping.
const maxWarnings = 500

// findings are the warnings, which name each place, and the notes, which count the features that an assumption concerns.
type findings struct{ warned, noted []*finding }

type finding struct {
	sort  string
	count int
	texts []string
	last  *feature
}

func find(list *[]*finding, sort string) *finding {
	i := slices.IndexFunc(*list, func(f *finding) bool { return f.sort == sort })
	if i < 0 {
		i, *list = len(*list), append(*list, &finding{sort: sort})
	}
	return (*list)[i]
}

func (fs *findings) warnf(sort, format string, args ...any) {
	f := find(&fs.warned, sort)
	if f.count++; f.count <= maxWarnings {
		f.texts = append(f.texts, fmt.Sprintf(format, args...))
	}
}

func (fs *findings) note(sentence string, about *feature) {
	const examples = 10
	f := find(&fs.noted, sentence)
	if f.last == about {
		return // Another part of the same line.
	}
	f.last = about
	if f.count++; f.count <= examples && about.id != "" {
		f.texts = append(f.texts, fmt.Sprintf("%.100s", about.id))
	}
}

func (fs *findings) warnings() (all []string) {
	for _, f := range fs.warned {
		if all = append(all, f.texts...); f.count > len(f.texts) {
			all = append(all, fmt.Sprintf("%s that are not listed: %d more", f.sort, f.count-len(f.texts)))
		}
	}
	return all
}

func (fs *findings) notes() (all []string) {
	for _, f := range fs.noted {
		examples := strings.Join(f.texts, ", ")
		if examples != "" && f.count > len(f.texts) {
			examples += ", ..."
		}
		if examples != "" {
			examples = " (" + examples + ")"
		}
		all = append(all, fmt.Sprintf("%s: %d%s.", f.sort, f.count, examples))
	}
	return all
}
