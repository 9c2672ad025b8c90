package web

import (
	"bytes"
	"embed"
	"encoding/json"
	"fmt"
	"html/template"
	"strconv"
	"strings"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/spanledger/spanledger/extension/consoleextension/internal/web/format"
	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/snippets"
	"github.com/spanledger/spanledger/internal/version"
)

//go:embed templates
var templateFiles embed.FS

// parsed has the templates of the time zones in use, by name.
var parsed, _ = lru.New[string, *template.Template](16) // Only a size of 0 fails.

// templates show every time in one zone, so that no part of a page has to be told it.
func templates(zone *time.Location) *template.Template {
	set, found := parsed.Get(zone.String())
	if !found {
		set = parse(zone)
		parsed.Add(zone.String(), set)
	}
	return set
}

func parse(zone *time.Location) *template.Template {
	return template.Must(template.New("").Funcs(template.FuncMap{
		"asset":        assetAddress,
		"version":      func() string { return version.Version },
		"money":        format.Money,
		"smallMoney":   format.SmallMoney,
		"estimate":     format.Estimate,
		"count":        format.Count,
		"compact":      format.Compact,
		"plural":       format.Plural,
		"percent":      format.Percent,
		"duration":     format.Duration,
		"time":         func(t api.Time) string { return format.Time(t.In(zone)) },
		"local":        func(t time.Time, layout string) string { return t.In(zone).Format(layout) },
		"zone":         zone.String,
		"millis":       func(ms int64) string { return format.Duration(uint64(max(ms, 0)) * uint64(time.Millisecond)) },
		"dimension":    dimensionLabel,
		"doubted":      doubted,
		"ago":          func(t api.Time) string { return format.Ago(t.Time, time.Now()) },
		"size":         func(n int) uint64 { return uint64(max(n, 0)) },
		"at":           func(percent float64) string { return strconv.FormatFloat(percent, 'f', 2, 64) + "%" },
		"value":        valueText,
		"snippet":      func(id, title, text string) snippet { return snippet{id, title, text} },
		"status":       describeStatus,
		"cause":        describeCause,
		"doubt":        api.ExplainDoubt,
		"sentence":     capitalized,
		"label":        label,
		"retentions":   func(value string) []option { return selecting(value, retentions...) },
		"modes":        func(value string) []option { return selecting(value, contentModes...) },
		"typedContent": typedContent,
		"join":         strings.Join,
		"placeholder":  func() string { return snippets.SecretPlaceholder },
		"types":        sourceTypes,
	}).ParseFS(templateFiles, "templates/*.html"))
}

// render writes nothing unless the whole page renders.
func (v *visit) render(name string, data any) error {
	zone, err := v.zone()
	if err != nil {
		// The page may be the one that says so.
		zone = time.UTC
	}
	var page bytes.Buffer
	if err := templates(zone).ExecuteTemplate(&page, name, data); err != nil {
		return fmt.Errorf("rendering %s: %w", name, err)
	}
	v.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	v.w.WriteHeader(v.status)
	_, _ = page.WriteTo(v.w) // Only a browser that has left fails this.
	return nil
}

// A snippet is text to copy.
type snippet struct {
	ID, Title, Text string
}

// valueText writes an attribute: text as it is, and any other type as JSON.
func valueText(value any) (string, error) {
	if text, ok := value.(string); ok {
		return text, nil
	}
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false) // The template escapes.
	err := encoder.Encode(value)
	return string(bytes.TrimSpace(text.Bytes())), err
}
