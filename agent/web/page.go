package web

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"html/template"
	"net/http"
	"strings"

	"gridrel/agent/snapshot"
	"gridrel/internal/output/chart"
)

//go:embed templates
var templateFiles embed.FS

var templates = template.Must(template.New("").Funcs(template.FuncMap{
	"link":     link,
	"number":   chart.Number,
	"interval": percentRange,
	"chance":   percent,
	"rate":     figure,
	"figure":   func(v *float64) string { return optional(v, figure) },
	"percent":  func(v *float64) string { return optional(v, percent) },
	"count":    count[int],
	"plural":   plural[int],
	"sentence": sentence,
	"notes":    func(notes []string) template.HTML { return chart.Notes(notes...) },
}).ParseFS(templateFiles, "templates/*.html"))

// page is what every page has around its content.
type page struct {
	clock
	// Title names the page, and Tab the entry of the menu that it belongs to.
	Title, Tab string
	// Query is the search text, and SearchIn the page that a search leads to.
	Query, SearchIn string
	Snapshot        *snapshot.Snapshot
	Health          snapshot.Health
	Banners         []banner
	// Stale is set while the agent is behind or cut off, and Hatched while this page's own asset is.
	Stale, Hatched bool
	// Kiosk leaves out all that needs a keyboard or a mouse.
	Kiosk bool
	// HasOutages and HasReport say which of the optional pages the agent can fill.
	HasOutages, HasReport bool
	Content               template.HTML
}

// tile is a headline figure.
type tile struct {
	Label, Value, Unit, Note string
	Tone                     chart.Tone
}

func toneIf(attention bool, tone chart.Tone) chart.Tone {
	if attention {
		return tone
	}
	return ""
}

// view is the content of one page: a template's name and its data.
type view struct {
	template string
	data     any
}

// notFound is an address that names nothing. Its text is for the reader.
type notFound string

func (e notFound) Error() string { return string(e) }

// badRequest is an address with a parameter that cannot be used. Its text is for the reader.
type badRequest string

func (e badRequest) Error() string { return string(e) }

var errNoSnapshot = errors.New(noSnapshot)

func httpStatus(err error) int {
	if _, ok := errors.AsType[notFound](err); ok {
		return http.StatusNotFound
	}
	if _, ok := errors.AsType[badRequest](err); ok {
		return http.StatusBadRequest
	}
	if errors.Is(err, errNoSnapshot) {
		return http.StatusServiceUnavailable
	}
	return http.StatusInternalServerError
}

// viewer works out one page's view, and fills in its title and tab.
type viewer func(*http.Request, *page) (view, error)

// work does a costly job in its turn. The answer is sent afterwards, so that a slow reader holds up nobody.
func (s *site) work(r *http.Request, job func(*page) error) error {
	select {
	case s.drawing <- struct{}{}:
		defer func() { <-s.drawing }()
	case <-r.Context().Done():
		return r.Context().Err()
	}
	p := s.newPage(r)
	if p.Snapshot == nil {
		return errNoSnapshot
	}
	return job(p)
}

// writer makes an answer's body, and sets its headers once that has succeeded.
type writer func(*http.Request, *page, http.Header, *bytes.Buffer) error

// file serves what write makes, or a page that says why it could not.
func (s *site) file(write writer) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var body bytes.Buffer
		err := s.work(r, func(p *page) error { return write(r, p, w.Header(), &body) })
		if err != nil {
			s.explain(w, r, err)
			return
		}
		_, _ = w.Write(body.Bytes()) // A reader who has gone away needs no answer.
	}
}

const htmlType = "text/html; charset=utf-8"

// page serves a view inside the common frame.
func (s *site) page(build viewer) http.HandlerFunc {
	serve := s.file(func(r *http.Request, p *page, header http.Header, body *bytes.Buffer) error {
		v, err := build(r, p)
		if err != nil {
			return err
		}
		header.Set("Content-Type", htmlType)
		return p.render(body, v)
	})
	return func(w http.ResponseWriter, r *http.Request) {
		if s.agent.Snapshot() == nil {
			s.message(w, r, http.StatusOK, "Starting", errNoSnapshot) // The page itself is in order, and fills in by itself.
			return
		}
		serve(w, r)
	}
}

func (s *site) newPage(r *http.Request) *page {
	p := &page{
		clock:    clock{s.now().UTC()},
		Query:    strings.TrimSpace(r.URL.Query().Get("q")),
		SearchIn: "./",
		Snapshot: s.agent.Snapshot(),
		Health:   s.agent.Health(),
		Kiosk:    r.URL.Query().Has("kiosk"),
	}
	_, p.HasOutages = s.agent.(outageLister)
	_, p.HasReport = s.agent.(reporter)
	if p.Snapshot != nil {
		p.now = p.now.In(p.Snapshot.Time.Location())
		p.addBanners()
	}
	return p
}

// explain sends the page that takes the place of one that could not be made.
func (s *site) explain(w http.ResponseWriter, r *http.Request, err error) {
	status, title := httpStatus(err), "No figures"
	switch {
	case status == http.StatusNotFound:
		title = "Not found"
	case status == http.StatusBadRequest:
		title = "Not understood"
	case status == http.StatusInternalServerError && r.Context().Err() == nil:
		s.logger.Error("Could not draw a page", "path", r.URL.Path, "error", err)
	}
	s.message(w, r, status, title, err)
}

func (s *site) message(w http.ResponseWriter, r *http.Request, status int, title string, cause error) {
	p := s.newPage(r)
	p.Title = title
	var body bytes.Buffer
	if err := p.render(&body, view{"message", struct{ Title, Text string }{title, cause.Error()}}); err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", htmlType)
	w.WriteHeader(status)
	_, _ = w.Write(body.Bytes())
}

func (p *page) render(out *bytes.Buffer, v view) error {
	if err := templates.ExecuteTemplate(out, v.template, v.data); err != nil {
		return err
	}
	p.Content = template.HTML(out.String())
	out.Reset()
	return templates.ExecuteTemplate(out, "frame", p)
}

// assetError words the failure to get one asset's detail.
func assetError(kind, id string, err error) error {
	if errors.Is(err, snapshot.ErrNotFound) {
		return notFound(fmt.Sprintf("this agent has no %s named “%.200s”", kind, id))
	}
	return fmt.Errorf("%s %s could not be calculated: %w", kind, id, err)
}
