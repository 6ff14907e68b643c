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
	Content        template.HTML
}

// view is the content of one page: a template's name and its data.
type view struct {
	template string
	data     any
}

// notFound is an address that names nothing. Its text is for the reader.
type notFound string

func (e notFound) Error() string { return string(e) }

var errNoSnapshot = errors.New(noSnapshot)

// viewer works out one page's view, and fills in its title and tab.
type viewer func(*http.Request, *page) (view, error)

// page serves a view inside the common frame.
func (s *site) page(build viewer) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		body, status, err := s.draw(r, build)
		if err != nil {
			if r.Context().Err() == nil {
				s.logger.Error("Could not draw a page", "path", r.URL.Path, "error", err)
			}
			http.Error(w, "could not draw the page; the agent's log has the cause", http.StatusInternalServerError)
			return
		}
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		w.WriteHeader(status)
		_, _ = w.Write(body) // A reader who has gone away needs no answer.
	}
}

func (s *site) draw(r *http.Request, build viewer) (body []byte, status int, err error) {
	select {
	case s.drawing <- struct{}{}:
		defer func() { <-s.drawing }()
	case <-r.Context().Done():
		return nil, 0, r.Context().Err()
	}
	p := s.newPage(r)
	v, status, err := view{}, http.StatusOK, errNoSnapshot
	if p.Snapshot != nil {
		v, err = build(r, p)
	}
	if err != nil {
		v, status = p.explain(err)
	}
	body, err = p.render(v)
	return body, status, err
}

func (s *site) newPage(r *http.Request) *page {
	p := &page{
		clock:    clock{s.now().UTC()},
		Query:    strings.TrimSpace(r.URL.Query().Get("q")),
		SearchIn: "./",
		Snapshot: s.agent.Snapshot(),
		Health:   s.agent.Health(),
	}
	if p.Snapshot != nil {
		p.now = p.now.In(p.Snapshot.Time.Location())
		p.addBanners()
	}
	return p
}

// explain returns the view that takes the place of one that could not be built.
func (p *page) explain(err error) (view, int) {
	status := http.StatusInternalServerError
	p.Title = "No figures"
	if errors.Is(err, errNoSnapshot) {
		p.Title, status = "Starting", http.StatusOK // The page itself is in order, and fills in by itself.
	} else if _, ok := errors.AsType[notFound](err); ok {
		p.Title, status = "Not found", http.StatusNotFound
	}
	return view{"message", struct{ Title, Text string }{p.Title, err.Error()}}, status
}

func (p *page) render(v view) ([]byte, error) {
	var out bytes.Buffer
	if err := templates.ExecuteTemplate(&out, v.template, v.data); err != nil {
		return nil, err
	}
	p.Content = template.HTML(out.String())
	out.Reset()
	err := templates.ExecuteTemplate(&out, "frame", p)
	return out.Bytes(), err
}

// assetError words the failure to get one asset's detail.
func assetError(kind, id string, err error) error {
	if errors.Is(err, snapshot.ErrNotFound) {
		return notFound(fmt.Sprintf("this agent has no %s named “%.200s”", kind, id))
	}
	return fmt.Errorf("%s %s could not be calculated: %w", kind, id, err)
}
