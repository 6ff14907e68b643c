package web

import (
	"crypto/sha256"
	_ "embed" // The page's own files.
	"fmt"
	"net/http"
	"strings"
	"time"
)

var (
	//go:embed static/page.css
	pageCSS string
	//go:embed static/page.js
	pageJS string
	//go:embed static/icon.svg
	iconSVG string
	//go:embed openapi.yaml
	openAPI string
)

// asset serves a built-in file. Browsers keep it, and ask each time whether an upgrade has changed it.
func asset(contentType, content string) http.HandlerFunc {
	tag := fmt.Sprintf(`W/"%.8x"`, sha256.Sum256([]byte(content)))
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", contentType)
		w.Header().Set("Cache-Control", "no-cache")
		w.Header().Set("ETag", tag)
		http.ServeContent(w, r, "", time.Time{}, strings.NewReader(content))
	}
}
