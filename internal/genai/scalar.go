package genai

import (
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/tidwall/gjson"
	"go.opentelemetry.io/collector/pdata/pcommon"
)

// maxTextBytes bounds a text field. The attribute that it came from stays whole.
const maxTextBytes = 512

// scalar is an attribute's value, or a member of one. The zero value is empty text.
type scalar struct {
	form    scalarForm
	text    string
	integer int64
	double  float64
}

type scalarForm uint8

const (
	textForm scalarForm = iota
	integerForm
	doubleForm
)

func scalarAt(value pcommon.Value, path string) scalar {
	if path != "" {
		return member(documentOf(value), path)
	}
	if text := value.Str(); text != "" {
		return scalar{text: text}
	}
	switch value.Type() {
	case pcommon.ValueTypeInt:
		return scalar{form: integerForm, integer: value.Int()}
	case pcommon.ValueTypeDouble:
		return scalar{form: doubleForm, double: value.Double()}
	default:
		return scalar{}
	}
}

// documentOf gives text as it is and a structured value as JSON.
func documentOf(value pcommon.Value) string {
	if value.Type() == pcommon.ValueTypeBytes {
		return strings.ToValidUTF8(string(value.Bytes().AsRaw()), "\uFFFD")
	}
	return value.AsString()
}

// asJSON converts a dict as Python prints it.
func asJSON(document string) string {
	if strings.HasPrefix(document, "{'") {
		return strings.ReplaceAll(document, "'", `"`)
	}
	return document
}

func unquote(text string) string {
	if strings.HasPrefix(text, `"`) {
		return gjson.Parse(text).Str
	}
	return text
}

func member(document, path string) scalar {
	document = asJSON(document)
	switch path {
	case sumPath:
		return sumOfMembers(document)
	case unquotePath:
		return scalar{text: unquote(document)}
	}
	switch found := gjson.Get(document, path); found.Type {
	case gjson.String:
		return scalar{text: found.Str}
	case gjson.Number:
		return scalar{text: found.Raw}
	default:
		return scalar{}
	}
}

func sumOfMembers(document string) scalar {
	var sum scalar
	if object := gjson.Parse(document); object.IsObject() {
		for name, value := range object.ForEach {
			if name.Str != "total" && value.Type == gjson.Number && value.Num >= 0 {
				sum = scalar{form: doubleForm, double: sum.double + value.Num}
			}
		}
	}
	return sum
}

func (s scalar) asText() string {
	switch s.form {
	case integerForm:
		return strconv.FormatInt(s.integer, 10)
	case doubleForm:
		if math.IsNaN(s.double) || math.IsInf(s.double, 0) {
			return ""
		}
		return strconv.FormatFloat(s.double, 'f', -1, 64)
	default:
		return cut(strings.TrimSpace(s.text))
	}
}

// asNumber may give NaN or an infinity, which no range check lets through.
func (s scalar) asNumber() (float64, bool) {
	switch s.form {
	case integerForm:
		return float64(s.integer), true
	case doubleForm:
		return s.double, true
	default:
		text := strings.TrimSpace(s.text)
		// ParseFloat also reads Go's own notations.
		if text == "" || strings.ContainsAny(text, "xX_") {
			return 0, false
		}
		number, err := strconv.ParseFloat(text, 64)
		return number, err == nil
	}
}

func cut(text string) string {
	if len(text) <= maxTextBytes {
		return text
	}
	end := maxTextBytes
	for end > 0 && !utf8.RuneStart(text[end]) {
		end--
	}
	return text[:end]
}
