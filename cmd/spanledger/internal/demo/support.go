package demo

import "fmt"

// supportConversation has a trace for each turn. Every call resends the conversation so far, most of it from the provider's cache.
// A turn names its user on the root alone, and repeats its calls' tokens there.
func supportConversation(s *story) {
	who, problem := pick(s, customers), pick(s, supportCases)
	c := supportChat{
		story: s, model: pick(s, []model{sonnet, sonnet, haiku}), customer: who, topic: problem.topic, user: pick(s, supportTeam),
		thread:  fmt.Sprintf("%s-%s-%08x", who.id, problem.topic, s.random.Uint32()),
		history: []message{says("system", "You are a support agent. Look facts up before you answer, and keep it short.")},
		context: s.between(9_000, 32_000),
	}
	c.turn(problem.question, func() {
		c.maybeRefused(func() step {
			return c.ask(message{"assistant", []part{{Type: "tool_call", Name: problem.tool, Arguments: problem.arguments}}}, s.between(60, 180))
		})
		tool(s, problem.tool, problem.arguments, problem.result)
		c.history = append(c.history, message{"tool", []part{{Type: "tool_call_response", Response: problem.result}}})
		c.ask(says("assistant", problem.answer), s.between(200, 700))
	})
	for _, next := range followUps[problem.topic][:s.between(0, 2)] {
		s.wait(15_000, 70_000)
		s.nextTrace()
		c.turn(next.question, func() { c.ask(says("assistant", next.answer), s.between(80, 400)) })
	}
}

type supportChat struct {
	*story
	model               model
	customer            customer
	topic, user, thread string

	history []message
	// context is the tokens of history, and cached those that the provider has seen.
	context, cached int64
	// input and output add up the calls of one turn.
	input, output int64
}

func (c *supportChat) turn(question string, answer func()) {
	c.span("invoke_agent support", func(agent step) {
		agent.text("gen_ai.operation.name", "invoke_agent")
		agent.text("gen_ai.agent.name", "support")
		agent.text("user.email", c.user)
		agent.text("respan.customer.identifier", c.customer.id)
		agent.text("respan.customer.name", c.customer.name)
		agent.text("respan.customer.email", c.customer.email)
		agent.text("respan.thread.id", c.thread)
		agent.text("respan.metadata", jsonText(map[string]string{"plan": c.customer.plan, "topic": c.topic}))
		c.history, c.input, c.output = append(c.history, says("user", question)), 0, 0
		answer()
		agent.count("gen_ai.usage.input_tokens", c.input)
		agent.count("gen_ai.usage.output_tokens", c.output)
	})
}

func (c *supportChat) ask(reply message, output int64) step {
	call := chat(c.story, c.model, c.context, output, c.history, reply)
	call.count("gen_ai.usage.cache_read.input_tokens", c.cached)
	call.count("gen_ai.usage.cache_creation.input_tokens", c.context-c.cached)
	c.input, c.output = c.input+c.context, c.output+output
	c.history, c.cached, c.context = append(c.history, reply), c.context, c.context+output+c.between(100, 800)
	return call
}

// maybeRefused now and then has the provider turn a call down first.
func (c *supportChat) maybeRefused(call func() step) {
	if !c.chance(0.04) {
		call()
		return
	}
	refused := c.span("chat "+c.model.name, func(attempt step) {
		describeChat(attempt, c.model)
		c.wait(80, 200)
		c.fail(attempt, "rate_limit_error", "429: too many requests for this model")
	})
	c.wait(1000, 2000)
	call().link(refused, "retry")
}

// followUps has two for each topic of supportCases.
var followUps = map[string][]exchange{
	"billing": {
		{"Will the refund go back to the same card?", "Yes, to the card that paid inv_8842. A credit note follows by e-mail."},
		{"How do we keep this from happening again?", "Two payment methods were set to pay automatically. I can switch the older one off if you like."},
	},
	"shipping": {
		{"It is unit 14, on the second floor.", "Thank you. The carrier has the new address, and delivers tomorrow before noon."},
		{"Can you save that for our next orders too?", "Done: unit 14 is now part of your default address."},
	},
	"access": {
		{"I uploaded it, but two people still get an error.", "Their browsers hold the old session. Have them sign out of the identity provider, and try once more."},
		{"That worked. Can we be warned next time?", "Yes. Admins now get an e-mail 30 days before a certificate expires."},
	},
	"plans": {
		{"What would ten more cost?", "They are billed at your present rate for each seat, from the day that you add them."},
		{"Do guests take up a seat?", "No. Guests can read and comment for free, and need a seat only to edit."},
	},
}
