package demo

import "fmt"

// codingTask is an agent that works in steps over a growing, mostly cached context, and reports its cost.
func codingTask(s *story) {
	task, m := pick(s, codingTasks), pick(s, []model{sonnet, opus})
	prompt := []message{says("user", task.question)}
	s.span("invoke_agent coder", func(agent step) {
		agent.text("gen_ai.operation.name", "invoke_agent")
		if user := pick(s, engineers); s.chance(0.4) {
			agent.text("user.id", hashedID(user))
		} else {
			agent.text("user.email", user)
		}
		agent.text("session.id", fmt.Sprintf("code-%08x", s.random.Uint32()))
		agent.text("repository", pick(s, []string{"shop/api", "shop/web", "shop/infra"}))

		var cached int64
		input := s.between(18_000, 45_000)
		ask := func(reply message) {
			output := s.between(200, 1400)
			call := chat(s, m, input, output, prompt, reply)
			call.count("gen_ai.usage.cache_read.input_tokens", cached)
			call.number("gen_ai.usage.cost_usd", m.cost(input, cached, output))
			cached, input = input, input+s.between(2000, 9000)
		}
		for number := range s.between(2, 5) {
			s.span(fmt.Sprintf("step %d", number+1), func(step) {
				use := pick(s, codingTools)
				ask(message{"assistant", []part{{Type: "tool_call", Name: use.name, Arguments: use.arguments}}})
				tool(s, use.name, use.arguments, use.result)
			})
		}
		if s.chance(0.15) {
			s.span("claude_code.tool_decision", func(denial step) {
				denial.text("tool_name", "run_shell")
				denial.text("decision", "reject")
				denial.text("source", "config")
			})
		}
		ask(says("assistant", task.answer))
	})
}

var codingTools = []struct{ name, arguments, result string }{
	{"read_file", `{"path":"orders/service.go"}`, "212 lines"},
	{"edit_file", `{"path":"orders/service.go"}`, "1 change applied"},
	{"run_tests", `{"package":"./orders"}`, "ok, 48 tests"},
}

// gatewayCall is one span from a proxy that knows the cost, but not always the person.
func gatewayCall(s *story) {
	m, talk := pick(s, []model{gemini, gpt, sonnet}), pick(s, gatewayPrompts)
	if m == gemini && s.chance(0.03) {
		s.span("chat "+m.name, func(call step) {
			describeChat(call, m)
			s.wait(200, 900)
			s.fail(call, "unavailable", "503: the model is overloaded")
		})
		return
	}
	input, output := s.between(8000, 120_000), s.between(300, 2200)
	call := chat(s, m, input, output, []message{says("user", talk.question)}, says("assistant", talk.answer))
	call.number("gen_ai.usage.cost", m.cost(input, 0, output))
	call.text("cost_center", pick(s, []string{"research", "operations", "legal"}))
	if s.chance(0.7) {
		call.text("user.email", pick(s, analysts))
	}
}
