package demo

import "math"

type model struct {
	provider, name string
	// Dollars for a million tokens, for the senders that report a cost.
	inputPrice, outputPrice float64
}

var (
	opus   = model{"anthropic", "claude-opus-4-1", 15, 75}
	sonnet = model{"anthropic", "claude-sonnet-4-5", 3, 15}
	haiku  = model{"anthropic", "claude-haiku-4-5", 1, 5}
	gpt    = model{"openai", "gpt-4.1", 2, 8}
	gpt4o  = model{"openai", "gpt-4o", 2.5, 10}
	gemini = model{"gcp.gemini", "gemini-2.5-pro", 1.25, 10}

	embedder = model{provider: "openai", name: "text-embedding-3-small"}
	// selfHosted is in no price list.
	selfHosted = model{provider: "vllm", name: "granite-3.3-8b-instruct"}
)

// cost bills cached input at a tenth of the price, and rounds as an invoice would.
func (m model) cost(input, cached, output int64) float64 {
	micros := (float64(input-cached)+float64(cached)/10)*m.inputPrice + float64(output)*m.outputPrice
	return math.Round(micros) / 1e6
}

var (
	supportTeam = []string{"support-emea@example.com", "support-amer@example.com", "support-lead@example.com"}
	engineers   = []string{"backend-dev@example.com", "platform-dev@example.com", "frontend-dev@example.com", "sre@example.com"}
	salesTeam   = []string{"sales@example.com", "partnerships@example.com"}
	analysts    = []string{"analyst@example.com", "legal@example.com", "finance@example.com", "product@example.com"}
)

type customer struct {
	id, name, email, plan string
}

var customers = []customer{
	{"cus_1042", "Example Retail", "it@retail.example.com", "enterprise"},
	{"cus_2210", "Example Freight", "ops@freight.example.com", "business"},
	{"cus_3377", "Example Clinics", "admin@clinics.example.com", "enterprise"},
	{"cus_4815", "Example Studio", "billing@studio.example.com", "starter"},
}

type supportCase struct {
	topic, question, tool, arguments, result, answer string
}

var supportCases = []supportCase{
	{
		"billing", "We were charged twice for last month. Can you check?",
		"list_invoices", `{"period":"last_month"}`, `[{"id":"inv_8841","status":"paid"},{"id":"inv_8842","status":"paid","duplicate_of":"inv_8841"}]`,
		"You are right: inv_8842 repeats inv_8841. I have asked billing to refund it, which takes three to five working days.",
	},
	{
		"shipping", "Order 55120 should have arrived yesterday. Where is it?",
		"track_order", `{"order":55120}`, `{"status":"held_at_depot","reason":"address incomplete"}`,
		"The carrier is holding it because the address has no unit number. Send me the number and it goes out tomorrow.",
	},
	{
		"access", "Nobody on our team can sign in with SSO since this morning.",
		"check_sso", `{"protocol":"saml"}`, `{"certificate":"expired","failed_logins":37}`,
		"Your identity provider's signing certificate expired overnight. Upload the new one under Settings > SSO and sign-in works again at once.",
	},
	{
		"plans", "How many seats do we have left before we need to upgrade?",
		"get_subscription", `{"include":["seats"]}`, `{"seats":50,"used":46}`,
		"You use 46 of 50 seats, so four are left. More can be added in blocks of ten without changing plan.",
	},
}

type exchange struct {
	question, answer string
}

var searches = []exchange{
	{"What notice period does the standard supplier contract have?", "Ninety days, in writing. See section 12.2 of the supplier terms."},
	{"Which expenses need approval in advance?", "Anything over $500, all flights, and software that renews by itself. See the expense policy, part 3."},
	{"How long do we keep audit logs?", "Seven years for financial systems and one year for the rest. See the retention schedule."},
}

var gatewayPrompts = []exchange{
	{"Summarise the attached quarterly report in five points.", "1. Revenue grew 8%.\n2. Churn fell to 2.1%.\n3. Hosting costs rose faster than usage.\n4. Two launches slipped a quarter.\n5. Hiring is on plan."},
	{"List the clauses in this contract that differ from our template.", "Three differ: liability is uncapped (9.1), payment is due in 90 days (4.3), and renewal is automatic (11.2)."},
	{"Group these survey answers by theme.", "Slow exports (41 answers), missing SSO (23), unclear pricing (17), other (12)."},
}

var codingTasks = []exchange{
	{"The checkout test fails about one run in ten. Find out why and fix it.", "The test read the order before the worker had committed it. It now waits for the commit, and passed 200 runs."},
	{"Add paging to the invoices endpoint.", "The endpoint now takes a cursor and a limit. Old clients get the first 100 invoices, as before."},
	{"Move the report job from cron to the queue.", "The job now runs from the queue with three retries. I removed the cron entry and updated the runbook."},
}

var tickets = []exchange{
	{"Classify: The export button does nothing in Safari.", "bug"},
	{"Classify: Please send a copy of our March invoice.", "billing"},
	{"Classify: Could reports be scheduled weekly?", "feature_request"},
}
