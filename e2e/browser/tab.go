package browser

import (
	"encoding/json"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/proto"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/spanledger/spanledger/e2e/harness"
)

// Tab is a page with cookies of its own. It fails its test if a script throws,
// the content security policy is broken, or anything is loaded from another origin.
type Tab struct {
	t      testing.TB
	page   *rod.Page
	origin string

	mu     sync.Mutex
	faults []string
}

// NewTab opens a tab for the site at origin, which may send it to some others.
func (b Browser) NewTab(t testing.TB, origin string, others ...string) *Tab {
	t.Helper()
	private, err := b.rod.Incognito()
	require.NoError(t, err)
	page, err := private.Page(proto.TargetCreateTarget{})
	require.NoError(t, err)
	tab := &Tab{t: t, page: page, origin: origin}
	go page.Context(t.Context()).EachEvent(
		func(e *proto.RuntimeExceptionThrown) {
			tab.fault(e.ExceptionDetails.Text + " " + e.ExceptionDetails.Exception.Description)
		},
		func(e *proto.LogEntryAdded) {
			if e.Entry.Source == proto.LogLogEntrySourceSecurity {
				tab.fault(e.Entry.Text)
			}
		},
		func(e *proto.NetworkRequestWillBeSent) {
			// Chromium draws its date fields with data: images.
			url := e.Request.URL
			from := func(origin string) bool { return strings.HasPrefix(url, origin+"/") }
			if !from(origin) && !slices.ContainsFunc(others, from) && !strings.HasPrefix(url, "data:") {
				tab.fault("loaded " + url)
			}
		},
	)()
	t.Cleanup(func() {
		_ = private.Close()
		tab.mu.Lock()
		defer tab.mu.Unlock()
		assert.Empty(t, tab.faults)
	})
	tab.Resize(1280, 900)
	return tab
}

func (tab *Tab) fault(text string) {
	tab.mu.Lock()
	defer tab.mu.Unlock()
	tab.faults = append(tab.faults, text)
}

func (tab *Tab) patient() *rod.Page {
	return tab.page.Timeout(harness.Patience)
}

// leave runs an action that loads another page, and waits for that page.
func (tab *Tab) leave(action func()) {
	tab.t.Helper()
	Eval[bool](tab, `() => window.left = true`)
	action()
	tab.Await(`() => !window.left && document.readyState === "complete"`)
}

// Open goes to a path of the site.
func (tab *Tab) Open(path string) {
	tab.t.Helper()
	tab.leave(func() { require.NoError(tab.t, tab.patient().Navigate(tab.origin+path)) })
}

// Reload presses the browser's reload button.
func (tab *Tab) Reload() {
	tab.t.Helper()
	tab.leave(func() { require.NoError(tab.t, proto.PageReload{}.Call(tab.patient())) })
}

// Follow clicks a link or a button that loads another page.
func (tab *Tab) Follow(selector string) {
	tab.t.Helper()
	tab.leave(func() { tab.Click(selector) })
}

// Click clicks with the mouse.
func (tab *Tab) Click(selector string) {
	tab.t.Helper()
	// Near its start, as the middle of a long link may be cut off.
	at := Eval[*proto.Point](tab, `s => {
		const element = document.querySelector(s);
		if (!element) return null;
		element.scrollIntoView({block: "center"});
		const box = element.getClientRects()[0], x = box.left + Math.min(10, box.width / 2), y = box.top + box.height / 2;
		return element.contains(document.elementFromPoint(x, y)) ? {x, y} : null;
	}`, selector)
	require.NotNil(tab.t, at, "%s is absent or covered", selector)
	for _, kind := range []proto.InputDispatchMouseEventType{proto.InputDispatchMouseEventTypeMousePressed, proto.InputDispatchMouseEventTypeMouseReleased} {
		event := proto.InputDispatchMouseEvent{Type: kind, X: at.X, Y: at.Y, Button: proto.InputMouseButtonLeft, ClickCount: 1}
		require.NoError(tab.t, event.Call(tab.patient()))
	}
}

// Type replaces the text of a field.
func (tab *Tab) Type(selector, text string) {
	tab.t.Helper()
	tab.Click(selector)
	Eval[any](tab, `() => document.activeElement.select()`)
	require.NoError(tab.t, tab.patient().InsertText(text))
}

// Choose picks an option of a menu by its value.
func (tab *Tab) Choose(selector, value string) {
	tab.t.Helper()
	require.Equal(tab.t, value, Eval[string](tab, `(s, value) => Object.assign(document.querySelector(s), {value}).value`, selector, value))
}

// Press presses keys, one after the other.
func (tab *Tab) Press(keys ...input.Key) {
	tab.t.Helper()
	require.NoError(tab.t, tab.page.Keyboard.Type(keys...))
}

// Submit presses Enter, and waits for the next page.
func (tab *Tab) Submit() {
	tab.t.Helper()
	tab.leave(func() { tab.Press(input.Enter) })
}

// Texts returns the text of each element that matches now.
func (tab *Tab) Texts(selector string) []string {
	tab.t.Helper()
	return Eval[[]string](tab, `s => [...document.querySelectorAll(s)].map(e => e.textContent.trim())`, selector)
}

// Text returns the text of the first element that matches now.
func (tab *Tab) Text(selector string) string {
	tab.t.Helper()
	texts := tab.Texts(selector)
	require.NotEmpty(tab.t, texts, "no %s in:\n%.2000s", selector, tab.Texts("main"))
	return texts[0]
}

// Address is the path and query in the address bar.
func (tab *Tab) Address() string {
	tab.t.Helper()
	return Eval[string](tab, `() => location.pathname + location.search`)
}

// AwaitText waits until a visible element that matches holds text.
func (tab *Tab) AwaitText(selector, text string) {
	tab.t.Helper()
	tab.Await(`(s, text) => [...document.querySelectorAll(s)].some(e => e.checkVisibility() && e.textContent.includes(text))`, selector, text)
}

// Await waits until a JavaScript function returns true.
func (tab *Tab) Await(function string, args ...any) {
	tab.t.Helper()
	require.Eventually(tab.t, func() bool {
		result, err := tab.patient().Eval(function, args...)
		return err == nil && result.Value.Bool()
	}, harness.Patience, 20*time.Millisecond, "%s %v", function, args)
}

// Eval returns the result of a JavaScript function.
func Eval[T any](tab *Tab, function string, args ...any) (value T) {
	tab.t.Helper()
	result, err := tab.patient().Eval(function, args...)
	require.NoError(tab.t, err, function)
	require.NoError(tab.t, json.Unmarshal([]byte(result.Value.JSON("", "")), &value))
	return value
}

// Resize sets the size of the window.
func (tab *Tab) Resize(width, height int) {
	tab.t.Helper()
	require.NoError(tab.t, tab.page.SetViewport(&proto.EmulationSetDeviceMetricsOverride{Width: width, Height: height, DeviceScaleFactor: 1}))
}

// Prefer sets the system's colour scheme: light or dark.
func (tab *Tab) Prefer(scheme string) {
	tab.t.Helper()
	features := []*proto.EmulationMediaFeature{{Name: "prefers-color-scheme", Value: scheme}}
	require.NoError(tab.t, proto.EmulationSetEmulatedMedia{Features: features}.Call(tab.page))
}

// Screenshot writes the whole page as a PNG file.
func (tab *Tab) Screenshot(path string) {
	tab.t.Helper()
	size := Eval[[2]float64](tab, `() => [innerWidth, Math.min(3000, document.documentElement.scrollHeight)]`)
	image, err := tab.patient().Screenshot(false, &proto.PageCaptureScreenshot{
		CaptureBeyondViewport: true, Clip: &proto.PageViewport{Width: size[0], Height: size[1], Scale: 1},
	})
	require.NoError(tab.t, err)
	require.NoError(tab.t, os.WriteFile(path, image, 0o600))
}
