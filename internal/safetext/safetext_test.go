package safetext

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestLine(t *testing.T) {
	for text, want := range map[string]string{
		"naïve → 👩‍💻":          "naïve → 👩‍💻",
		"a\nb\r\tc":            `a\nb\r\tc`,
		"\x1b[2J\x7f\u009b31m": `\u001b[2J\u007f\u009b31m`,
		"\u202egpj.exe\u2028":  `\u202egpj.exe\u2028`,
		"\x9b":                 "\uFFFD",
	} {
		assert.Equal(t, want, Line(text))
	}
}

func TestCell(t *testing.T) {
	for text, want := range map[string]string{
		"": "", "dev@example.com": "dev@example.com", "gpt-4o": "gpt-4o",
		"=1+1": "'=1+1", "+1": "'+1", "-1": "'-1", "@SUM(A1)": "'@SUM(A1)", "  =1": "'  =1", "＝1": "'＝1",
		"\t=1": `\t=1`, "a\r=1": `a\r=1`, "a;=1": "a;'=1", `a;"=1`: `a;'"=1`,
	} {
		assert.Equal(t, want, Cell(text))
	}
}

func FuzzTextStaysText(f *testing.F) {
	for _, seed := range []string{"", "plain", "\x1b]0;x\a", "\u009b\u202e", "\xff\xc2", `\u001b"`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		require.False(t, strings.ContainsFunc(Line(text), isControl))
		quoted := Quote(text)
		require.False(t, strings.ContainsFunc(quoted, isControl))
		var back string
		require.NoError(t, json.Unmarshal([]byte(quoted), &back))
		require.Equal(t, string([]rune(text)), back)
	})
}
