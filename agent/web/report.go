package web

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"net/http"
	"time"

	"gridrel/internal/report/runbook"
	"gridrel/model/outage"
)

// reporter is an Agent that can write the monthly report as one HTML file.
type reporter interface {
	MonthlyReport(ctx context.Context, w io.Writer, year int, month time.Month) error
}

const monthLayout = "2006-01"

// LastMonth returns the start of the latest month that is over.
func (c clock) LastMonth() time.Time {
	return outage.StartOf(c.now.Year(), c.now.Month()-1, c.now.Location())
}

func (s *site) monthlyReport(r *http.Request, p *page, header http.Header, body *bytes.Buffer) error {
	agent, ok := s.agent.(reporter)
	if !ok {
		return notFound("this agent writes no monthly report")
	}
	text := cmp.Or(r.URL.Query().Get("month"), p.LastMonth().Format(monthLayout))
	month, err := time.Parse(monthLayout, text)
	if err != nil {
		return badRequest(fmt.Sprintf("“%.40s” is not a month such as 2026-03", text))
	}
	if outage.StartOf(month.Year(), month.Month(), p.now.Location()).After(p.now) {
		return badRequest(month.Format("January 2006") + " has not begun")
	}
	if err := agent.MonthlyReport(r.Context(), body, month.Year(), month.Month()); err != nil {
		return err
	}
	allowOneFile(header)
	header.Set("Content-Disposition", fmt.Sprintf(`inline; filename="reliability-%s.html"`, text))
	return nil
}

// serveRunbook needs no snapshot, as the alerts that lead here include those of an agent in trouble.
func serveRunbook(w http.ResponseWriter, _ *http.Request) {
	allowOneFile(w.Header())
	_ = runbook.Page().Write(w) // Only a reader who has gone away makes it fail.
}

// allowOneFile sets the headers of a page that carries its own style sheet.
func allowOneFile(header http.Header) {
	header.Set("Content-Type", htmlType)
	if header.Get(policyHeader) == pagePolicy {
		header.Set(policyHeader, "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'")
	}
}
