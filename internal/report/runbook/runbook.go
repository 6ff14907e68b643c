// Package runbook makes a page of docs/runbook.md, so that an alert can link to it on a network with no way out.
package runbook

import (
	"html/template"
	"regexp"
	"strings"

	"gridrel/docs"
	"gridrel/internal/output/chart"
)

// Page has a card for each alert, with the alert's name as its anchor. It knows only
// the Markdown that the runbook uses: headings, paragraphs, `code` and **bold**.
func Page() chart.Report {
	page := chart.Report{Title: "Runbook", Subtitle: "What each alert means, and what to do"}
	for _, section := range strings.Split(docs.Runbook, "\n### ")[1:] {
		section, _, _ = strings.Cut(section, "\n## ")
		paragraphs := strings.Split(strings.TrimSpace(section), "\n\n")
		var m chart.Markup
		m.Addf(`<section class="card" id="%s"><h2>%s</h2>`, paragraphs[0], paragraphs[0])
		for _, text := range paragraphs[1:] {
			m.Addf(`<p>%s</p>`, inline(text))
		}
		m.Addf(`</section>`)
		page.Blocks = append(page.Blocks, m.HTML())
	}
	return page
}

var code, bold = regexp.MustCompile("`([^`]+)`"), regexp.MustCompile(`\*\*([^*]+)\*\*`)

func inline(text string) template.HTML {
	text = code.ReplaceAllString(template.HTMLEscapeString(text), "<code>$1</code>")
	return template.HTML(bold.ReplaceAllString(text, "<strong>$1</strong>"))
}
