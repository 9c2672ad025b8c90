package apiserver

import (
	"net/http"
	"time"

	"github.com/spanledger/spanledger/internal/api"
)

const orgPath = "/orgs/{org}"

func read(path string, handle func(*request) (any, error), parameters ...string) route {
	return route{method: http.MethodGet, path: path, parameters: parameters, status: http.StatusOK, handle: handle}
}

func create(path string, handle func(*request) (any, error)) route {
	return route{method: http.MethodPost, path: path, status: http.StatusCreated, handle: handle}
}

func update(path string, handle func(*request) (any, error)) route {
	return route{method: http.MethodPatch, path: path, status: http.StatusOK, handle: handle}
}

func remove(path string, handle func(*request) (any, error)) route {
	return route{method: http.MethodDelete, path: path, status: http.StatusOK, handle: handle}
}

func act(path string, handle func(*request) (any, error)) route {
	return route{method: http.MethodPost, path: path, status: http.StatusOK, handle: handle}
}

// routes is held against openapi.yaml by a test.
var routes = []route{
	read("/me", func(r *request) (any, error) { return r.caller.Identity(), nil }),
	read("/orgs", func(r *request) (any, error) { return r.service.Organizations(r.caller) }),
	create("/orgs", withBody(func(r *request, body api.SlugRequest) (any, error) {
		return r.service.CreateOrganization(r.ctx, r.caller, body.Slug)
	})),

	read(orgPath, func(r *request) (any, error) { return r.org.Organization, nil }),
	update(orgPath, withBody(func(r *request, body api.OrganizationUpdate) (any, error) { return r.org.Update(r.ctx, body) })),

	read(orgPath+"/projects", withQuery(readAll, func(r *request, all bool) (any, error) { return r.org.Projects(all), nil }), "all"),
	create(orgPath+"/projects", withBody(func(r *request, body api.NewProject) (any, error) { return r.org.CreateProject(r.ctx, body) })),
	update(orgPath+"/projects/{project}", withBody(func(r *request, body api.ProjectUpdate) (any, error) {
		return r.org.UpdateProject(r.ctx, r.project(), body)
	})),
	act(orgPath+"/projects/{project}/rename", withBody(func(r *request, body api.SlugRequest) (any, error) {
		return r.org.RenameProject(r.ctx, r.project(), body.Slug)
	})),
	act(orgPath+"/projects/{project}/archive", func(r *request) (any, error) { return r.org.ArchiveProject(r.ctx, r.project()) }),

	read(orgPath+"/keys", func(r *request) (any, error) { return r.org.Keys(r.ctx) }),
	create(orgPath+"/keys", withBody(func(r *request, body api.NewKey) (any, error) { return r.org.CreateKey(r.ctx, body) })),
	act(orgPath+"/keys/{id}/revoke", func(r *request) (any, error) { return r.org.RevokeKey(r.ctx, r.id()) }),

	read(orgPath+"/tokens", func(r *request) (any, error) { return r.org.Tokens(), nil }),
	create(orgPath+"/tokens", withBody(func(r *request, body api.NewToken) (any, error) { return r.org.CreateToken(r.ctx, body) })),
	act(orgPath+"/tokens/{id}/revoke", func(r *request) (any, error) { return r.org.RevokeToken(r.ctx, r.id()) }),

	peopleImport,
	read(orgPath+"/people", func(r *request) (any, error) { return r.org.People(r.ctx, r.query.Get("team")) }, "team"),
	act(orgPath+"/people", withBody(func(r *request, body api.PersonUpdate) (any, error) { return r.org.SetPerson(r.ctx, body) })),
	act(orgPath+"/people/remove", withBody(func(r *request, body api.PersonRemoval) (any, error) { return r.org.RemovePerson(r.ctx, body) })),

	read(orgPath+"/sources", withQuery(readAll, func(r *request, all bool) (any, error) { return r.org.Sources(r.ctx, all) }), "all"),
	create(orgPath+"/sources", withBody(func(r *request, body api.NewSource) (any, error) { return r.org.CreateSource(r.ctx, body) })),
	read(orgPath+"/sources/{id}", func(r *request) (any, error) { return r.org.Source(r.ctx, r.id()) }),
	update(orgPath+"/sources/{id}", withBody(func(r *request, body api.SourceUpdate) (any, error) {
		return r.org.UpdateSource(r.ctx, r.id(), body)
	})),
	act(orgPath+"/sources/{id}/rotate", withBody(func(r *request, body api.Rotation) (any, error) {
		return r.org.RotateSource(r.ctx, r.id(), body)
	})),
	act(orgPath+"/sources/{id}/disable", func(r *request) (any, error) { return r.org.DisableSource(r.ctx, r.id()) }),
	act(orgPath+"/sources/{id}/enable", func(r *request) (any, error) { return r.org.EnableSource(r.ctx, r.id()) }),
	act(orgPath+"/sources/{id}/archive", func(r *request) (any, error) { return r.org.ArchiveSource(r.ctx, r.id()) }),
	read(orgPath+"/sources/{id}/health", func(r *request) (any, error) { return r.org.Health(r.ctx, r.id()) }),
	read(orgPath+"/sources/{id}/events", withQuery(readEventLimit, func(r *request, limit int) (any, error) {
		return r.org.Events(r.ctx, r.id(), r.query.Get("cursor"), limit)
	}), "cursor", "limit"),

	read(orgPath+"/traces/{id}", traceSpans),
	read(orgPath+"/traces/{id}/outline", traceOutline),
	read(orgPath+"/spans", withQuery(readSpans, func(r *request, q api.SpanQuery) (any, error) { return r.org.Spans(r.ctx, q) }),
		filterAnd("traceGroup", "failed", "denied", "doubt", "sender", "meta", "page", "limit")...),
	read(orgPath+"/spend", withQuery(readSpend, func(r *request, q api.SpendQuery) (any, error) { return r.org.Spend(r.ctx, q) }),
		filterAnd("by", "limit")...),
	read(orgPath+"/overview", withQuery(readOverview, func(r *request, q api.OverviewQuery) (any, error) { return r.org.Overview(r.ctx, q) }),
		filterAnd("stackBy", "step")...),
	read(orgPath+"/traces", withQuery(readRuns, func(r *request, q api.RunQuery) (any, error) { return r.org.Traces(r.ctx, q) }),
		filterAnd("sort", "failed", "page", "limit")...),
	read(orgPath+"/conversations", withQuery(readRuns, func(r *request, q api.RunQuery) (any, error) { return r.org.Conversations(r.ctx, q) }),
		filterAnd("sort", "failed", "page", "limit")...),
	read(orgPath+"/conversation", withQuery(readConversation, func(r *request, q api.ConversationQuery) (any, error) { return r.org.Conversation(r.ctx, q) }),
		filterAnd("id", "page", "limit")...),
	read(orgPath+"/latency", withQuery((*query).filter, func(r *request, f api.Filter) (any, error) { return r.org.Latency(r.ctx, f) }), filterAnd()...),
	read(orgPath+"/ocsf", withQuery(readExportLimit, export), "source", "cursor", "limit"),

	read(orgPath+"/alerts", withQuery(readAlerts, func(r *request, q api.AlertQuery) (any, error) { return r.org.Alerts(r.ctx, q) }),
		"kind", "firing", "page", "limit"),

	create(orgPath+"/budgets", withBody(func(r *request, body api.NewBudget) (any, error) { return r.org.CreateBudget(r.ctx, body) })),
	read(orgPath+"/budgets", func(r *request) (any, error) { return r.org.Budgets(r.ctx) }),
	update(orgPath+"/budgets/{budget}", withBody(func(r *request, body api.BudgetUpdate) (any, error) {
		return r.org.UpdateBudget(r.ctx, r.PathValue("budget"), body)
	})),
	read(orgPath+"/budgets/{budget}/status", withQuery(readBudgetQuery, func(r *request, q api.BudgetQuery) (any, error) {
		return r.org.BudgetStatus(r.ctx, r.PathValue("budget"), q)
	}), budgetParameters...),
	read(orgPath+"/budget-status", withQuery(readBudgetQuery, func(r *request, q api.BudgetQuery) (any, error) {
		return r.org.BudgetStatuses(r.ctx, q)
	}), budgetParameters...),
	remove(orgPath+"/budgets/{budget}", func(r *request) (any, error) { return r.org.DeleteBudget(r.ctx, r.PathValue("budget")) }),

	create(orgPath+"/alert-rules", withBody(func(r *request, body api.NewRule) (any, error) { return r.org.CreateRule(r.ctx, body) })),
	read(orgPath+"/alert-rules", func(r *request) (any, error) { return r.org.Rules(r.ctx) }),
	update(orgPath+"/alert-rules/{rule}", withBody(func(r *request, body api.RuleUpdate) (any, error) {
		return r.org.UpdateRule(r.ctx, r.PathValue("rule"), body)
	})),
	remove(orgPath+"/alert-rules/{rule}", func(r *request) (any, error) { return r.org.DeleteRule(r.ctx, r.PathValue("rule")) }),

	read(orgPath+"/channels", func(r *request) (any, error) { return r.org.Channels(r.ctx) }),
	create(orgPath+"/channels", withBody(func(r *request, body api.NewChannel) (any, error) { return r.org.CreateChannel(r.ctx, body) })),
	update(orgPath+"/channels/{channel}", withBody(func(r *request, body api.ChannelUpdate) (any, error) {
		return r.org.UpdateChannel(r.ctx, r.PathValue("channel"), body)
	})),
	act(orgPath+"/channels/{channel}/test", func(r *request) (any, error) { return r.org.TestChannel(r.ctx, r.PathValue("channel")) }),
	remove(orgPath+"/channels/{channel}", func(r *request) (any, error) { return r.org.DeleteChannel(r.ctx, r.PathValue("channel")) }),

	create(orgPath+"/erasures", withBody(func(r *request, body api.NewErasure) (any, error) {
		// An erasure rewrites parts of tables, which can outlast the server's write timeout.
		_ = http.NewResponseController(r.writer).SetWriteDeadline(time.Time{})
		return r.org.Erase(r.ctx, body)
	})),
	act(orgPath+"/prices", withBody(func(r *request, body api.NewPrice) (any, error) { return r.org.SetPrice(r.ctx, body) })),
	read(orgPath+"/prices", func(r *request) (any, error) { return r.org.Prices(r.ctx) }),
	act(orgPath+"/repricings", withBody(func(r *request, body api.RepriceStep) (any, error) {
		_ = http.NewResponseController(r.writer).SetWriteDeadline(time.Time{})
		return r.org.Reprice(r.ctx, body)
	})),
	act(orgPath+"/prices/remove", withBody(func(r *request, body api.PriceRemoval) (any, error) { return r.org.RemovePrice(r.ctx, body.Model) })),
	act(orgPath+"/verifications", withBody(func(r *request, body api.VerifyStep) (any, error) { return r.org.Verify(r.ctx, body) })),
}
