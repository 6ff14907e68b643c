// Package browser gives tests a headless Chromium.
package browser

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"

	"gridrel/internal/testkit/testenv"
)

// Browser is one tab. Whatever goes wrong in it fails the test.
type Browser struct {
	t   testing.TB
	ctx context.Context

	mu         sync.Mutex
	complaints []string
}

// Start runs the chromium on PATH, with a new profile, until the test ends.
func Start(t testing.TB) *Browser {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(testenv.Tool(t, "chromium")),
		chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("hide-scrollbars", true),
	)
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox) // It does not start as root otherwise.
	}
	ctx, stopAllocator := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(stopAllocator)
	ctx, stopTab := chromedp.NewContext(ctx)
	t.Cleanup(stopTab)

	b := &Browser{t: t, ctx: ctx}
	if err := chromedp.Do(ctx); err != nil {
		t.Fatalf("start chromium: %v", err)
	}
	messages := chromedp.Console(ctx)
	go func() {
		for m, err := range messages {
			if err != nil {
				return
			}
			b.mu.Lock()
			b.complaints = append(b.complaints, m.Text)
			b.mu.Unlock()
		}
	}()
	b.Screen(Desktop, false)
	return b
}

func run[T any](b *Browser, what string, action chromedp.Action[T]) T {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, testenv.Patience)
	defer cancel()
	result, err := chromedp.Run(ctx, action)
	if err != nil {
		b.t.Fatalf("%s: %v", what, err)
	}
	return result
}

// Widths of screens, in CSS pixels.
const (
	Phone   = 375
	Laptop  = 1110
	Desktop = 1400
	FullHD  = 1920
	Wall4K  = 3840
)

// Screen sets the width, and the light or the dark colour scheme. From FullHD up, the screen is 16:9.
func (b *Browser) Screen(width int64, dark bool) {
	b.t.Helper()
	height, scale := int64(800), 1.5
	if width >= FullHD {
		height, scale = width*9/16, 1
	}
	run(b, "set the screen", chromedp.EmulateViewport(width, height, chromedp.EmulateScale(scale)))
	scheme := &emulation.MediaFeature{Name: "prefers-color-scheme", Value: "light"}
	if dark {
		scheme.Value = "dark"
	}
	if _, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{scheme}}); err != nil {
		b.t.Fatal(err)
	}
}

// Open loads a page.
func (b *Browser) Open(url string) {
	b.t.Helper()
	run(b, "open "+url, chromedp.Navigate(url))
}

// Follow clicks a link, and waits for the page that it leads to.
func (b *Browser) Follow(selector string) {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, testenv.Patience)
	defer cancel()
	if _, err := chromedp.RunResponse(ctx, chromedp.Click(chromedp.CSS(selector))); err != nil {
		b.t.Fatalf("follow %s: %v", selector, err)
	}
}

// Type sends keys to a field.
func (b *Browser) Type(selector, text string) {
	b.t.Helper()
	run(b, "type in "+selector, chromedp.SendKeys(chromedp.CSS(selector), text))
}

// Eval returns the value of a JavaScript expression, as a string.
func (b *Browser) Eval(expression string) string {
	b.t.Helper()
	return run(b, expression, chromedp.Evaluate[string]("String("+expression+")"))
}

// Text returns the text of the first element that a selector matches, or "" if none does.
func (b *Browser) Text(selector string) string {
	b.t.Helper()
	return b.Eval(fmt.Sprintf("document.querySelector(%q)?.textContent.trim() ?? ''", selector))
}

// WaitFor waits until a JavaScript expression is true.
func (b *Browser) WaitFor(expression string) {
	b.t.Helper()
	testenv.WaitUntil(b.t, expression, func() bool { return b.Eval("Boolean("+expression+")") == "true" })
}

// Complaints returns all that has reached the console since the last call: errors, failed loads and policy violations.
func (b *Browser) Complaints() []string {
	b.t.Helper()
	// Messages come in order, so once this one is here, all before it are.
	const marker = "end of messages"
	b.Eval(fmt.Sprintf("console.log(%q)", marker))
	var before []string
	testenv.WaitUntil(b.t, "the console", func() bool {
		b.mu.Lock()
		defer b.mu.Unlock()
		for i, text := range b.complaints {
			if text == marker {
				before, b.complaints = b.complaints[:i:i], b.complaints[i+1:]
				return true
			}
		}
		return false
	})
	return before
}

// Print saves the page as name.pdf, on A4 paper, in the folder that $GRIDREL_SCREENSHOTS names, if it is set.
func (b *Browser) Print(name string) {
	b.t.Helper()
	dir := os.Getenv("GRIDREL_SCREENSHOTS")
	if dir == "" {
		return
	}
	printed, err := chromedp.Call(b.ctx, page.PrintToPDF, page.PrintToPDFParams{PaperWidth: 8.27, PaperHeight: 11.69})
	if err == nil {
		err = os.WriteFile(filepath.Join(dir, name+".pdf"), printed.Data, 0o644)
	}
	if err != nil {
		b.t.Fatal(err)
	}
}

// Screenshot saves the page as name.png in the folder that $GRIDREL_SCREENSHOTS names, if it is set.
// The picture ends just below the element that downTo selects.
func (b *Browser) Screenshot(name, downTo string) {
	b.t.Helper()
	dir := os.Getenv("GRIDREL_SCREENSHOTS")
	if dir == "" {
		return
	}
	size := run(b, "measure "+downTo, chromedp.Evaluate[[2]float64](
		fmt.Sprintf("[innerWidth, Math.round(scrollY + document.querySelector(%q).getBoundingClientRect().bottom) + 15]", downTo)))
	picture, err := chromedp.Call(b.ctx, page.CaptureScreenshot, page.CaptureScreenshotParams{
		CaptureBeyondViewport: new(true), Clip: &page.Viewport{Width: size[0], Height: size[1], Scale: 1},
	})
	if err == nil {
		err = os.WriteFile(filepath.Join(dir, name+".png"), picture.Data, 0o644)
	}
	if err != nil {
		b.t.Fatal(err)
	}
}
