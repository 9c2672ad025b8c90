package delivery

import (
	"encoding/json"
	"strings"

	"github.com/spanledger/spanledger/internal/api"
	"github.com/spanledger/spanledger/internal/safetext"
)

// slackTextLimit is the most that Slack takes in one text object.
const slackTextLimit = 3000

type slackMessage struct {
	// Text is what a notification shows.
	Text        string       `json:"text"`
	Markdown    bool         `json:"mrkdwn"`
	UnfurlLinks bool         `json:"unfurl_links"`
	UnfurlMedia bool         `json:"unfurl_media"`
	Blocks      []slackBlock `json:"blocks"`
}

type slackBlock struct {
	Type     string      `json:"type"`
	Text     *slackText  `json:"text,omitempty"`
	Elements []slackText `json:"elements,omitempty"`
}

type slackText struct {
	Type     string `json:"type"`
	Text     string `json:"text"`
	Emoji    *bool  `json:"emoji,omitempty"`
	Verbatim bool   `json:"verbatim,omitempty"`
}

var slackEscaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")

// slackRequest keeps users' text to plain_text objects, in which Slack finds no mention, link or formatting.
func slackRequest(to destination, alerts []api.Alert) (request, error) {
	alert := alerts[0]
	title, message := safetext.Line(alert.Title), safetext.Line(alert.Message)
	blocks := []slackBlock{{Type: "section", Text: plainText(title + "\n" + message)}}
	if lines := contributorLines(alert); lines != "" {
		blocks = append(blocks, slackBlock{Type: "section", Text: plainText("Largest contributors:\n" + lines)})
	}
	footer := []slackText{*plainText(strings.Join([]string{alert.Severity, alert.Organization, alert.RaisedAt.UTC().Format("2006-01-02 15:04 UTC"), alert.ID}, " · "))}
	if link := "<" + slackEscaper.Replace(strings.ReplaceAll(alert.URL, "|", "%7C")) + "|Open in Spanledger>"; len(link) <= slackTextLimit {
		footer = append([]slackText{{Type: "mrkdwn", Text: link, Verbatim: true}}, footer...)
	}
	body, err := json.Marshal(slackMessage{Text: escapeForSlack(title + ": " + message), Blocks: append(blocks, slackBlock{Type: "context", Elements: footer})})
	return request{url: to.url, body: body}, err
}

func plainText(text string) *slackText {
	return &slackText{Type: "plain_text", Text: escapeForSlack(text), Emoji: new(false)}
}

// escapeForSlack also cuts the text to Slack's limit, between two characters.
func escapeForSlack(text string) string {
	const more = "…"
	var escaped strings.Builder
	for _, r := range text {
		next := slackEscaper.Replace(string(r))
		if escaped.Len()+len(next)+len(more) > slackTextLimit {
			return escaped.String() + more
		}
		escaped.WriteString(next)
	}
	return escaped.String()
}
