// Package docs holds the page of the manual that the agent serves.
package docs

import _ "embed" // The runbook.

// Runbook says what to do about each alert, in Markdown.
//
//go:embed runbook.md
var Runbook string
