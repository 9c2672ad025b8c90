package delivery

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/spanledger/spanledger/internal/api"
)

func TestUsersTextStaysTextInSlack(t *testing.T) {
	const markup = "<!channel> <https://example.com|pay here> *now* &lt;\n@here"
	for _, text := range []string{markup, strings.Repeat("é<", 4000)} {
		r, err := slackRequest(destination{}, []api.Alert{{
			Title: text, Message: text, URL: "https://ledger.example.com/governance?user=a|b>c&team=d",
			Contributors: []api.AlertContributor{{AlertTerm: api.AlertTerm{By: "user", Value: text}}},
		}})
		require.NoError(t, err)
		message := gjson.ParseBytes(r.body)
		assert.Equal(t, gjson.False, message.Get("mrkdwn").Type)
		assert.JSONEq(t, `[{"type":"mrkdwn","verbatim":true,"text":"<https://ledger.example.com/governance?user=a%7Cb&gt;c&amp;team=d|Open in Spanledger>"}]`,
			message.Get(`blocks.2.elements.#(type=="mrkdwn")#`).Raw)
		assert.JSONEq(t, `["plain_text","plain_text"]`, message.Get("blocks.#.text.type").Raw)
		for _, shown := range append(message.Get("blocks.#.text.text").Array(), message.Get("text")) {
			assert.False(t, strings.ContainsAny(shown.Str, "<>"), shown.Str)
			assert.NotRegexp(t, `&\w*…|\n@here`, shown.Str)
			assert.LessOrEqual(t, utf8.RuneCountInString(shown.Str), 3000)
			if text == markup {
				assert.Contains(t, shown.Str, `&lt;!channel&gt; &lt;https://example.com|pay here&gt; *now* &amp;lt;\n@here`)
			}
		}
	}
}
