package web

import (
	"cmp"
	"net/url"

	"github.com/spanledger/spanledger/extension/consoleextension/internal/web/transcript"
	"github.com/spanledger/spanledger/internal/api"
)

const (
	traceListPath     = tracesPath + "/list"
	conversationsPath = "/conversations"
	// conversationPath takes the thread as a parameter, since that is any text, even "..".
	conversationPath = conversationsPath + "/read"
	stepsPerPage     = 200
)

// runsPage lists traces or conversations.
type runsPage struct {
	report
	api.RunQuery
	api.Standing
	Runs []api.Run
	Next string
}

func (v *visit) readRuns(title, path string) (page runsPage, err error) {
	page.report, err = v.readReport(title, path, dashboardPeriod, "sort", "errors")
	page.RunQuery = api.RunQuery{
		Filter: page.Filters.Filter, Sort: cmp.Or(v.query.Get("sort"), api.SortByTime), OnlyFailed: v.query.Get("errors") != "", Page: v.query.Get("page"),
	}
	return page, err
}

func showTraceList(v *visit) error {
	page, err := v.readRuns("Traces", traceListPath)
	if err != nil {
		return err
	}
	found, err := v.org.Traces(v.context(), page.RunQuery)
	if err != nil {
		return err
	}
	page.Runs, page.Next, page.Standing = found.Traces, found.Next, found.Standing
	return v.render("runs", page)
}

func showConversations(v *visit) error {
	page, err := v.readRuns("Conversations", conversationsPath)
	if err != nil {
		return err
	}
	found, err := v.org.Conversations(v.context(), page.RunQuery)
	if err != nil {
		return err
	}
	page.Runs, page.Next, page.Standing = found.Conversations, found.Next, found.Standing
	return v.render("runs", page)
}

func (p runsPage) OfTraces() bool { return p.Path == traceListPath }

func (p runsPage) Open(run api.Run) string {
	if p.OfTraces() {
		return p.Link(tracesPath+"/"+run.ID, "tz", p.TimeZone)
	}
	return p.linkWith(conversationPath, url.Values{"id": {run.ID}}, "tz", p.TimeZone)
}

func (f frame) ConversationLink(thread string) string {
	return f.Link(conversationPath, "id", thread)
}

type conversationPage struct {
	frame
	api.Conversation
	Turns []transcript.Turn
	// Continued is set past the first page.
	Continued bool
	query     url.Values
}

func showConversation(v *visit) error {
	query := api.ConversationQuery{Thread: v.query.Get("id"), Page: v.query.Get("page"), Limit: stepsPerPage}
	conversation, err := v.org.Conversation(v.context(), query)
	if err != nil {
		return err
	}
	page := conversationPage{frame: v.framed(conversation.ID, conversationsPath), Conversation: conversation, Continued: query.Page != "", query: v.query}
	page.Turns = transcript.New(conversation.Steps, page.Continued)
	return v.render("conversation", page)
}

// Page is the address of another page of the conversation.
func (p conversationPage) Page(token string) string {
	return p.linkWith(conversationPath, p.query, "page", token)
}

// Spent is how much of the whole, in percent, the conversation had cost by a step.
func (p conversationPage) Spent(line transcript.Line) float64 {
	return 100 * share(line.RunningUSD, p.SpendUSD)
}
